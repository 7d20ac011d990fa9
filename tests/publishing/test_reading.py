import pytest
from myst_nb.core.config import NbParserConfig
from myst_parser.config.main import MdParserConfig

from finwin_tutorial.publishing.reading import read_page

HEADER = "---\nfile_format: mystnb\ndate: 2026-01-02\nkernelspec: {name: ir4}\n---\n"


def read(folder, text, **settings):
    (folder / "one.md").write_text(text)
    return read_page(folder / "one.md", MdParserConfig(), NbParserConfig(**settings))


def test_a_markdown_notebook_reads_the_same_each_time(tmp_path):
    text = HEADER + "# One\n```{code-cell}\n1 + 1\n```"
    notebook, _ = read(tmp_path, text)
    assert [cell["source"] for cell in notebook["cells"]] == ["# One", "1 + 1"]
    assert read(tmp_path, text)[0] == notebook
    assert read(tmp_path, "# Plain") is None


def test_a_kernels_alias_is_applied(tmp_path):
    notebook, _ = read(tmp_path, HEADER, kernel_rgx_aliases={"ir.*": "ir"})
    assert notebook["metadata"]["kernelspec"]["name"] == "ir"


def test_a_faulty_one_is_named(tmp_path):
    with pytest.raises(ValueError, match=r"one\.md is not a notebook: .*lost\.py"):
        read(tmp_path, HEADER + "```{code-cell}\n:load: lost.py\n```")
