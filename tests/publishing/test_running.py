import nbformat
import pytest
from nbformat import v4

from finwin_tutorial.publishing.running import MissingKernelError, execute_notebook


def test_a_notebook_runs_in_its_own_folder_and_its_file_is_left_alone(tmp_path):
    (tmp_path / "data.txt").write_text("beside it")
    path = tmp_path / "one.ipynb"
    cell = v4.new_code_cell("print(open('data.txt').read())")
    nbformat.write(v4.new_notebook(cells=[cell]), path)
    before = path.read_bytes()
    (executed,) = execute_notebook(path, timeout_seconds=60).cells
    assert executed.outputs[0].text == "beside it\n" and path.read_bytes() == before


def test_a_missing_kernel_of_another_language_is_named(tmp_path):
    kernel = {"name": "no-such-r", "display_name": "R", "language": "R"}
    nbformat.write(v4.new_notebook(metadata={"kernelspec": kernel}), tmp_path / "one.ipynb")
    with pytest.raises(MissingKernelError, match="the R kernel 'no-such-r'"):
        execute_notebook(tmp_path / "one.ipynb")
