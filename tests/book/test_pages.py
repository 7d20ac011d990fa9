"""The Markdown pages: their examples run, and their numbers are the code's."""

import inspect
import math
import re
import tomllib
from pathlib import Path

import pytest

import finwin_tutorial as fw
from finwin_tutorial import display
from finwin_tutorial.analysis import optimum
from finwin_tutorial.beyond.em import fitting
from finwin_tutorial.beyond.model_selection import candidates, selection
from finwin_tutorial.core.pomdp import require_model_memory
from finwin_tutorial.display.game import mean_score
from finwin_tutorial.files import columns, delimited, episodes, policies, workbooks
from finwin_tutorial.files.pomdp_reader import MEMORY_BYTES_PER_FILE_BYTE
from finwin_tutorial.method import learning
from finwin_tutorial.method.planning import CONVERGENCE_TOLERANCE
from finwin_tutorial.support import progress
from tests.book.prose import quoted, rounds_to
from tests.helpers import ROOT, write_log
from tests.released.interface import is_function_or_class, public_objects

PAGES = [ROOT / "README.md", *ROOT.glob("book/*.md"), *ROOT.glob("book/reference/*.md")]
NOT_COMPUTED = {"references.md", "speed.md"}  # page numbers, and timings


def example(name):
    return re.search(r"```python\n(.*?)```", (ROOT / name).read_text("utf-8"), re.DOTALL)[1]


def largest(call):
    with pytest.raises(fw.TooLargeError) as refusal:
        call()
    return int(re.search(r"largest that fits is \w+=(\d+)", str(refusal.value))[1])


@pytest.mark.parametrize("name", ["README.md", "book/welcome.md"])
def test_the_example_prints_what_the_page_says(name, capsys):
    exec(example(name), {})
    assert f"prints {capsys.readouterr().out.strip()}" in (ROOT / name).read_text("utf-8")


def test_the_manuals_plugin_works():
    exec(example("book/reference/hooks.md"), plugin := {})
    assert fw.optimal_value(plugin["finwin_environments"]()["coin"]()).upper == pytest.approx(
        6.8, abs=1e-3
    )


def test_every_number_on_a_page_is_computed():
    env = fw.make("probe")
    headline = [
        fw.evaluate(fw.learn(env, 3, 100_000, seed=0).policy, env),
        fw.optimal_value(env, tolerance=1e-5, seconds=None).lower,
    ]
    game = display.play(env)
    scores = [mean_score(policy, env, game.rounds) for policy in (game.learned, game.best.policy)]
    longest = largest(lambda: fw.learn(env, 30, 1))
    computed = {
        "README.md": headline,
        "welcome.md": [*headline, *scores],
        "where-next.md": headline,
        "teaching.md": [15, 20, 13],  # minutes of a lecture, and a chapter in a table
        "notation.md": [14],  # a chapter, likewise
        "source.md": [32, 48],  # in the paper's equation (4)
        "limits.md": [
            fw.limits.frames,
            len(fw.Windows.of(env, longest)),
            largest(lambda: fw.sample(env, 10**13)),
            largest(lambda: require_model_memory(10**9, 5, 30)),
            30,
            fw.limits.memory / MEMORY_BYTES_PER_FILE_BYTE / 1e6,
            -math.log(CONVERGENCE_TOLERANCE),
        ],
    }
    for page in PAGES:
        text = page.read_text("utf-8").replace("UTF-16", "").replace("Windows-1252", "")
        for number in [] if page.name in NOT_COMPUTED else quoted(text):
            assert any(rounds_to(x, number) for x in computed.get(page.name, [])), (page, number)
    limits = (ROOT / "book/reference/limits.md").read_text("utf-8")
    assert re.findall(r"on Probe, \$m = (\d+)", limits) == [
        str(longest),
        str(largest(lambda: fw.forgetting(env, 30))),
    ]


def test_the_page_of_limits_gives_the_codes_constants():
    """The check above skips small numbers, numbers in words and numbers in code type."""
    page = " ".join((ROOT / "book/reference/limits.md").read_text("utf-8").split())
    words = {2: "two", 3: "three", 5: "five", 10: "ten"}
    for phrase in [
        f"| {fw.limits.memory / 1e9:g} GB |",
        f"| {fw.limits.frames} |",
        f"about {words[fw.limits.memory // (columns.MEMORY_BYTES_PER_ROW + 80) // 10**6]} million,",
        f"up to {episodes.MAX_LABELS:,} distinct labels",
        f"| {fw.limits.memory / policies.MEMORY_BYTES_PER_FILE_BYTE / 1e6:g} MB |",
        f"`{fw.limits.memory / delimited.MEMORY_BYTES_PER_ROW_CHARACTER / 1e6:g}` million char",
        f"`{fw.limits.memory / delimited.MEMORY_BYTES_PER_FILE_BYTE / 1e6:g}` MB of text",
        f"`{fw.limits.memory / workbooks.MEMORY_BYTES_PER_XML_BYTE / 1e6:g}` MB of a workbook",
        f"more than {words[progress.DELAY_SECONDS]} seconds",
        f"default {words[optimum.DEFAULT_SECONDS]} seconds",
        f"more than {optimum.WARNING_RELATIVE_GAP:.0%} apart",
        f"up to `{max(selection.HMM_STATE_COUNTS)}` hidden states",
        f"windows up to length {candidates.MAX_WINDOW_LENGTH},",
        f"at most {words[candidates.MAX_WINDOW_TABLE_ENTRIES / 10**6]} million entries",
        f"at most {fitting.MAX_BEST_RESTART_STEPS:,} steps",
        f"`{learning.PAPER_ITERATIONS}` updates",
        f"at discount `{learning.REFERENCE_DISCOUNT}`",
    ]:
        assert phrase in page


def test_the_manual_lists_every_public_name():
    manual = (ROOT / "book/reference/api.md").read_text("utf-8")
    assert [x for x in fw.__all__ + display.__all__ if not re.search(rf"[ .]{x}\b", manual)] == []


def test_public_docstrings_give_their_arguments_and_result():
    for path, item in public_objects():
        if is_function_or_class(item) and ".__" not in path and "hookimpl" not in path:
            text, signature = inspect.getdoc(item), inspect.signature(item)
            for name in signature.parameters.keys() - {"self"}:
                assert re.search(rf"(?m)^    \**{name}: ", text), f"{path} leaves out {name}"
            if not inspect.isclass(item) and signature.return_annotation is not None:
                assert "Returns:" in text, path


def test_links_outside_the_book_lead_somewhere():
    for page in ROOT.glob("*.md"):
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8")):
            assert (ROOT / target).exists()


def test_requirements_only_points_at_pyproject():
    lines = (ROOT / "requirements.txt").read_text().splitlines()
    extras = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"][
        "optional-dependencies"
    ]
    assert [line for line in lines if not line.startswith("#")] == ["-e .[book]"] and extras["book"]


def test_the_route_from_a_log_and_the_manuals_formats_work(tmp_path, monkeypatch):
    def blocks(name, language):
        return re.findall(rf"```{language}\n(.*?)```", (ROOT / name).read_text("utf-8"), re.DOTALL)

    monkeypatch.chdir(tmp_path)
    env, page = fw.make("probe"), "book/reference/logs.md"
    write_log("log.csv", fw.sample_episodes(env, 3000, length=30, seed=0))
    exec(blocks("README.md", "python")[1], {"fw": fw})
    assert fw.load("policy.json").action_names == ("a1", "a2", "p")
    Path("clinic.csv").write_text(blocks(page, "text")[0])
    exec(example(page), names := {"fw": fw})
    assert [(len(run), run.ended) for run in names["log"]] == [(2, True), (1, True)]
    Path("policy.json").write_text(blocks(page, "json")[0])
    assert fw.evaluate(fw.load("policy.json"), env) == pytest.approx(4.5)
