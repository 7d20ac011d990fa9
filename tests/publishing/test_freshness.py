import os

from finwin_tutorial.publishing.freshness import Stamp


def test_any_change_calls_for_a_build(tmp_path, monkeypatch):
    monkeypatch.setattr("finwin_tutorial.publishing.freshness.fingerprint", lambda: library[0])
    monkeypatch.setenv("FINWIN_RUNTIME", "0")
    library = ["first"]
    book, outside = tmp_path / "book", tmp_path / "included.md"
    (site := book / "_build/html").mkdir(parents=True)
    (book / ".git").mkdir()
    for path in (page := book / "page.md", outside, site / "page.html"):
        path.write_text("old")

    def put_back_an_older_copy():
        page.write_text("odd")
        os.utime(page, (0, 0))

    changes = [
        put_back_an_older_copy,
        (book / "new.md").touch,
        lambda: page.rename(book / "moved.md"),
        lambda: outside.write_text("longer"),
        (site / "page.html").unlink,
        lambda: library.insert(0, "second"),
        lambda: monkeypatch.setenv("FINWIN_STRICT", "other"),
    ]
    for change in changes:
        Stamp(book, site).record([str(outside)])
        (book / ".git/index").touch()
        assert Stamp(book, site).is_current()
        change()
        assert not Stamp(book, site).is_current()

    stamp = Stamp(book, site)
    (book / "saved-during-the-build.md").touch()
    stamp.record([])
    assert not Stamp(book, site).is_current()

    monkeypatch.delenv("FINWIN_RUNTIME")
    Stamp(book, site).record([])
    assert not Stamp(book, site).is_current()  # the runtime may be had this time
