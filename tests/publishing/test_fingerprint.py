from finwin_tutorial.publishing.fingerprint import fingerprint


def test_the_fingerprint_follows_plugins_packages_and_data_but_not_pages(tmp_path, monkeypatch):
    site, pages = tmp_path / "site", tmp_path / "pages"
    (info := site / "mine-1.0.dist-info").mkdir(parents=True)
    pages.mkdir()
    (info / "METADATA").write_text("Name: mine\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[finwin]\nmine = watched\n")
    monkeypatch.syspath_prepend(site)
    digests = [fingerprint({pages})]
    for path in (site / "watched.py", site / "helper.py", info / "RECORD", pages / "log.csv"):
        path.write_text("x = 1")
        monkeypatch.syspath_prepend(site)  # which also clears the importer's caches
        assert (now := fingerprint({pages})) not in digests
        digests.append(now)
    for name in ("chapter.ipynb", "_toc.yml", "_config.yml"):
        (pages / name).write_text("{}")
    assert fingerprint({pages}) == digests[-1]
    (pages / "old").mkdir()
    (pages / "log.csv").rename(pages / "old/log.csv")
    assert fingerprint({pages}) not in digests
