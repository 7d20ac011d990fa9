from finwin_tutorial.publishing.fingerprint import fingerprint


def test_the_fingerprint_follows_plugins_and_packages(tmp_path, monkeypatch):
    (info := tmp_path / "mine-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Name: mine\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[finwin]\nmine = watched\n")
    monkeypatch.syspath_prepend(tmp_path)
    digests = [fingerprint()]
    for path in (tmp_path / "watched.py", tmp_path / "helper.py", info / "RECORD"):
        path.write_text("x = 1")
        monkeypatch.syspath_prepend(tmp_path)  # which also clears the importer's caches
        assert (now := fingerprint()) not in digests
        digests.append(now)
    assert fingerprint() == digests[-1]
