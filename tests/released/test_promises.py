"""What worked in a release, and what was stored with it, works now. Each folder is one release."""

import json
import os
import pickle
import re
import zipfile
from functools import cache
from pathlib import Path
from pkgutil import resolve_name

import numpy as np
import pytest

import finwin_tutorial as fw
from finwin_tutorial.support.records import Record
from tests.book.run_chapter import code
from tests.helpers import assert_same_arrays, finwin, planned, python
from tests.released import interface, specimens

RELEASES = [path.parent for path in sorted(Path(__file__).parent.glob("*/interface.json"))]
pytestmark = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
# These defaults gave wrong results: too few updates at a high discount, a tolerance blind to units.
CORRECTED = {
    "finwin_tutorial:learn": ["iterations has another default"],
    "finwin_tutorial:learning_curves": ["iterations has another default"],
    "finwin_tutorial:optimal_value": ["tolerance has another default"],
}
fresh_specimens = cache(specimens.specimens)


def unpack(archive, folder):
    with zipfile.ZipFile(archive) as files:
        files.extractall(folder)
    return folder


def pickles(release, archive="pickles.zip"):
    with zipfile.ZipFile(release / archive) as files:
        return {name: pickle.loads(files.read(name)) for name in files.namelist()}


def test_every_name_argument_and_flag_is_still_there(release):
    then, now = json.loads((release / "interface.json").read_text()), interface.describe()
    corrected = CORRECTED if release.name == "2ba3f81" else {}
    for kind in ("signatures", "environments"):
        for name, signature in then[kind].items():
            assert interface.breaks(signature, now[kind][name]) in ([], corrected.get(name)), name
    for name, flags in then["commands"].items():
        assert set(flags) <= set(now["commands"][name])
    assert set(then["pages"]) <= set(now["pages"])
    assert all(callable(interface.find(path)) for path in then["homes"])


def test_the_comparison_notices_a_broken_signature(release):
    then = json.loads((release / "interface.json").read_text())["signatures"]
    env, window, steps, iterations, *rest = learn = then["finwin_tutorial:learn"]
    for now, fault in [
        ([env, window, steps, *rest], "iterations is gone"),
        ([env, steps, window, iterations, *rest], "window has moved"),
        (
            [env, window, steps, "iterations KEYWORD_ONLY 7", *rest],
            "iterations has another default",
        ),
        ([*learn, "more KEYWORD_ONLY"], "more is new and required"),
    ]:
        assert fault in interface.breaks(learn, now)


def assert_alike(then, now):
    """Equal in every public attribute of either, but for rounding."""
    assert type(then) is type(now)
    if isinstance(then, fw.Table):
        assert (repr(then), then.header) == (repr(now), now.header)
    elif isinstance(then, np.ndarray):
        assert then.dtype == now.dtype and not then.flags.writeable
        np.testing.assert_allclose(then, now, rtol=1e-12, atol=1e-12)
    elif isinstance(then, float | dict):
        assert then == pytest.approx(now, rel=1e-9, abs=1e-9)
    elif hasattr(then, "_repr_html_"):
        for name in {*vars(then), *vars(now)}:
            if name[0] != "_":
                assert_alike(getattr(then, name), getattr(now, name))
    else:
        assert then == now


def test_what_was_stored_opens_whole_and_seeds_give_the_same_runs(release):
    for path in release.glob("policy*.json"):
        assert fw.load(path) == fresh_specimens()[path.stem]
    for name, then in pickles(release).items():
        assert_alike(then, fresh_specimens()[name])
        assert repr(then) and then._repr_html_()
        if name.startswith(("model", "trajectory", "policy")):
            assert then == fresh_specimens()[name] and hash(then) == hash(fresh_specimens()[name])


@pytest.mark.filterwarnings("ignore::finwin_tutorial.ResultWarning")
def test_what_was_pickled_can_be_used(release):
    old, new = pickles(release), fresh_specimens()

    def uses(things):
        env, policy = things["model"], things["policy"]
        return [
            fw.evaluate(policy, env.replace(discount=0.5)),
            fw.evaluate(things["policy-random"], things["exact-mdp"]),
            fw.evaluate(
                planned(things["model-paid-on-observations"], 2), fw.make("stay-or-switch")
            ),
            fw.value_iteration(things["estimate"]).q.sum(),
            fw.estimate(things["trajectory"], 2, discount=0.8).reward.sum(),
            fw.sample(env, 100, seed=0, policy=things["policy-random"]).rewards.sum(),
            fw.error_terms(things["solution"], env, optimum=0).gap,
            policy(("noisy", "use", "noisy")),
        ]

    assert uses(old) == pytest.approx(uses(new))
    for name in old.keys() - {"table"}:
        with pytest.raises(AttributeError):
            old[name].something_new = 1


def test_a_pickled_policy_describes_itself_and_a_result_needs_no_players_value(release):
    for name, then in pickles(release).items():
        now = fresh_specimens()[name]
        if isinstance(then, fw.Learned):
            assert then.logged is None and then.imitates is False and repr(then) == repr(now)
            then, now = then.policy, now.policy
        if isinstance(then, fw.WindowPolicy | fw.Controller):
            assert then.describe().rows == now.describe().rows != ()


def test_a_pickled_agent_plays_on_from_where_it_was(release):
    if not (release / "agents.zip").exists():
        assert "finwin_tutorial:Agent" not in (release / "interface.json").read_text()
        return
    old = pickles(release, "agents.zip")
    for name, (agent, observations) in specimens.agents().items():
        assert [old[name].act(o) for o in observations] == [agent.act(o) for o in observations]


def test_every_public_class_of_record_has_a_pickle(release):
    recorded = json.loads((release / "interface.json").read_text())["signatures"]
    classes = [item for item in map(interface.find, recorded) if isinstance(item, type)]
    things = list(pickles(release).values())
    things += [part for thing in things for part in vars(thing).values()]
    assert {kind for kind in classes if issubclass(kind, Record)} <= set(map(type, things))


def test_the_functions_that_a_book_folder_quotes_are_still_at_their_paths(release):
    with zipfile.ZipFile(release / "book.zip") as files:
        pages = [files.read(name).decode() for name in files.namelist() if name.endswith(".md")]
    paths = re.findall(r"```\{source\} (\S+)", "\n".join(pages))
    assert len(paths) >= (0 if release.name == "2ba3f81" else 8)  # the first quoted none
    for path in paths:
        assert resolve_name(path).__name__ == path.partition(":")[2]


def test_a_written_file_reads_back_and_is_known_as_our_own(release, tmp_path):
    path = tmp_path / "mine.pomdp"
    path.write_bytes((release / "written.pomdp").read_bytes())
    assert_same_arrays(fw.read_pomdp(path), specimens.lopsided())
    assert fw.read_pomdp(path).states == specimens.lopsided().states
    fw.write_pomdp(specimens.lopsided(discount=0.5), path)
    assert fw.read_pomdp(path).discount == 0.5


def test_a_scaffolded_plugin_installs_and_passes_its_own_tests(release, tmp_path):
    plugin, site = unpack(release / "plugin.zip", tmp_path / "plugin"), str(tmp_path / "site")
    python("-m", "pip", "install", "--no-build-isolation", "--no-index", "--target", site, plugin)
    assert "2 passed" in python("-m", "pytest", cwd=plugin, PYTHONPATH=site)


def test_a_handout_runs_and_its_check_asks_for_an_answer(release, tmp_path, capsys):
    """One chapter stands for all here. The next test runs the code of every one."""
    path = unpack(release / "handout.zip", tmp_path) / "01-acting-without-seeing.ipynb"
    notebook, namespace = json.loads(path.read_text("utf-8")), {}
    for source in code(notebook):
        if source not in code(notebook, "check"):
            exec(source, namespace)
        elif release.name == "2ba3f81":  # its stubs stop the notebook
            with pytest.raises(AssertionError, match="Write the body"):
                exec(source, namespace)
        else:
            exec(source, namespace)
            assert "Not yet. Write the body" in capsys.readouterr().out
    assert isinstance(namespace["env"], fw.POMDP)


@pytest.mark.skipif(
    not os.environ.get("FINWIN_INSTALL_TESTS"), reason="set FINWIN_INSTALL_TESTS=1: it is slow"
)
@pytest.mark.timeout(1200)
def test_a_book_folder_builds(release, tmp_path):
    folder = unpack(release / "book.zip", tmp_path)
    assert "The site is at" in finwin("book", folder).output
    page = folder / "_build/html/book/07-learning-a-policy.html"
    assert "finwin-explorer" in page.read_text("utf-8")
