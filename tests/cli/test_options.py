"""No flag is ignored, and errors, warnings and Ctrl-C are reported briefly."""

import re
import shutil
from functools import cache
from pathlib import Path

import click
import pytest

import finwin_tutorial as fw
from finwin_tutorial.cli import options
from finwin_tutorial.cli.main import main
from finwin_tutorial.method.fast.counting import WindowCounter
from tests.helpers import finwin, python, write_log

FOR_ENV = ["--discount 0.5", "--param stay=0.7", "--memory 1e-9"]
FLAGS = {
    "envs": [],
    "check probe": FOR_ENV,
    "learn probe --steps 200": [
        *FOR_ENV,
        *["--window 1", "--steps 300", "--iterations 1", "--seed 1", "--json", "--plot new.svg"],
        *["--episode-length 5", "--smoothing 30", "--certify", "--save new.json"],
    ],
    "learn probe --steps 20 --plot mine.svg": ["--force"],
    "fit log.csv --discount 0.5": [
        *["--discount 0.6", "--observation won", "--action won", "--reward won", "--episode game"],
        *["--ended won", "--observed after", "--seed 1", "--json", "--memory 1e-9"],
        *["--save new.json", "--plot new.svg", "--no-observation", "--order won"],
        "--encoding utf-16",
    ],
    "fit log.csv --discount 0.5 --save mine.svg": ["--force"],
    "bound probe": [*FOR_ENV, "--window 3", "--epsilon 3", "--accuracy 1", "--delta 0.5"],
    "book folder": ["--no-build", "--pdf", "--serve"],
    "book folder --serve": ["--port 9"],
}


@pytest.fixture
def _with_files_and_no_builder(_in_a_scratch_folder, monkeypatch):
    monkeypatch.setattr("finwin_tutorial.cli.sources.build", lambda folder: "built")
    monkeypatch.setattr("finwin_tutorial.publishing.pdf.find_browser", lambda: "chromium")
    monkeypatch.setattr("finwin_tutorial.publishing.pdf.write_pdf", lambda folder: "printed")
    monkeypatch.setattr("finwin_tutorial.publishing.server.serve_site", print)
    Path("mine.svg").write_text("mine")
    write_log("log.csv", fw.sample_episodes(fw.make("probe"), 40, length=4, seed=0))


def findings(command):
    """What the command prints, less the lines that merely repeat its options."""
    shutil.rmtree("folder", ignore_errors=True)
    return re.sub(
        r"(?m)^(log.csv: .*|probe: .*|delta .*)|with probability .*",
        "",
        finwin(*command.split()).output,
    )


@cache
def usual(command):
    """Its findings with no more flags. If they varied, any flag would seem to matter."""
    assert (first := findings(command)) == findings(command)
    return first


@pytest.mark.parametrize(("command", "flag"), [(c, f) for c, flags in FLAGS.items() for f in flags])
@pytest.mark.usefixtures("_with_files_and_no_builder")
def test_the_output_changes_with(command, flag):
    assert usual(command) != findings(f"{command} {flag}")


def test_every_flag_is_tried():
    tried = {(c.split()[0], flag.split()[0]) for c, flags in FLAGS.items() for flag in flags}
    for name, command in main.commands.items():
        for option in command.params:
            assert option.opts[-1][0] != "-" or (name, option.opts[-1]) in tried


@pytest.mark.parametrize(
    "read", [options.parse_count, options.parse_smoothing, options.parse_parameter]
)
def test_a_bad_value_is_clicks_own_error_which_every_version_prints(read):
    with pytest.raises(click.BadParameter, match="'many'"):
        read("many")


def test_ctrl_c_stops_cleanly(monkeypatch):
    def interrupted(*chunk):
        raise KeyboardInterrupt

    monkeypatch.setattr(WindowCounter, "add", interrupted)
    result = finwin("learn", "probe")
    assert (result.exit_code, result.output.strip()) == (130, "Stopped.")


def test_a_warning_is_one_line_and_names_the_flag():
    result = finwin("learn", "screening", "-T", 1000, "--plot", "x.png")
    (warning,) = [line for line in result.output.splitlines() if "stuck" in line]
    assert result.exit_code == 0 and re.match("Warning: The run.*--episode-length", warning)
    cured = finwin("learn", "screening", "-T", 9999, "--episode-length", 9, "--smoothing", "auto")
    assert (
        "Warning" not in cured.output
        and "terminal state gone" in finwin("check", "screening").output
    )


def test_every_command_survives_letters_that_the_terminal_lacks(tmp_path):
    (tmp_path / "greek.py").write_text(
        "import finwin_tutorial as fw\n"
        "def world():\n    'Żółć και φως.'\n"
        "    return fw.make('probe').replace(actions=['α', 'β', 'ż'])\n"
        "fw.register('κόσμος', world)\n"
        "from finwin_tutorial.cli.main import main\n"
        "for command in ['envs', 'check κόσμος', 'learn κόσμος -T 99 --plot ż.svg', 'bound κόσμος',"
        " 'handout żółć', 'book φως --no-build']:\n"
        "    main(command.split(), standalone_mode=False)\n",
        "utf-8",
    )
    python("-c", "exec(open('greek.py', encoding='utf-8').read())", PYTHONIOENCODING="ascii:strict")
    script = "import sys; sys.stdout = open('out', 'w', encoding='cp1252'); import greek"
    python("-c", script.replace("import greek", "import os; os.remove('ż.svg'); import greek"))
    assert rb"\u03b1" in (tmp_path / "out").read_bytes()
