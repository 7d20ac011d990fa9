import re
from importlib.metadata import EntryPoint

import pytest

import finwin_tutorial as fw
from finwin_tutorial.display import Gallery
from tests.arguments import Case
from tests.helpers import ROOT, coin


@pytest.mark.slow
@pytest.mark.timeout(300)
def test_bad_environments_cost_only_their_own_cards(tmp_path, monkeypatch):
    (tmp_path / "unruly-1.dist-info").mkdir()
    (tmp_path / "unruly-1.dist-info/METADATA").write_text("Name: unruly\nVersion: 1\n")
    (tmp_path / "unruly-1.dist-info/entry_points.txt").write_text("[finwin]\nunruly = unruly\n")
    (tmp_path / "unruly.py").write_text("""
import os, time
import finwin_tutorial as fw

@fw.hookimpl
def finwin_environments():
    return {"hangs": lambda: time.sleep(60),
            "crashes": lambda: os.write(2, b"Alas.") and os._exit(7),
            "huge": lambda: fw.make("random", states=10**6)}
""")
    monkeypatch.syspath_prepend(tmp_path)
    point = EntryPoint("unruly", "unruly", "finwin")
    monkeypatch.setattr("finwin_tutorial.envs.registry.entry_points", lambda group: [point])

    def mine():
        """A <b>bold</b> story."""
        return coin()

    fw.register("mine", mine)
    gallery = Gallery(seconds=20)
    alt_texts = {name: picture.alt for name, picture in gallery.pictures.items()}
    assert "more than 20 seconds" in alt_texts["hangs"] and "code 7. Alas." in alt_texts["crashes"]
    assert "does not fit" in alt_texts["huge"]
    assert alt_texts["probe"].startswith("A belief") and alt_texts["mine"].startswith("A belief")
    assert "&lt;b&gt;bold" in gallery._repr_html_()


def test_the_manuals_preview_writes_one_card_with_its_game(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (ROOT / "book/reference/hooks.md").read_text("utf-8")
    plugin, preview = re.findall(r"(?s)```python\n(.*?)```", page)
    exec(plugin, names := {})
    fw.register("coin", names["coin"])
    exec(preview, {})
    card = (tmp_path / "card.html").read_text("utf-8")
    assert re.findall("<h2.*?>(.*?)</h2>", card) == ["coin"]
    assert "Call a bent coin." in card and "Play coin" in card and "data-game" in card


def test_a_wrong_name_is_refused():
    with pytest.raises(ValueError, match="no environment named 'tigre'. Did you mean 'tiger'"):
        Gallery(names=["probe", "tigre"])
    with pytest.raises(ValueError, match=r"Gallery\(names='tiger'\)"):
        Gallery("tiger")


CASES = [
    Case(
        Gallery,
        {},
        {},
        elsewhere={
            "seconds": "test_bad_environments_cost_only_their_own_cards",
            "names": "test_the_manuals_preview_writes_one_card_with_its_game",
        },
    ),
]
