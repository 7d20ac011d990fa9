"""Logs inside archives."""

import gzip
import io
import zipfile

import pytest

import finwin_tutorial as fw
from finwin_tutorial.files.unpacking import read_unpacked

LOG = b"observation,action,reward\nlow,go,1\n"


def zipped(members, method=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", method) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


@pytest.fixture
def unpack(tmp_path):
    def unpack(content):
        (tmp_path / "log").write_bytes(content)
        return read_unpacked(tmp_path / "log")

    return unpack


@pytest.mark.parametrize(
    "content",
    [
        LOG,
        gzip.compress(LOG),
        gzip.compress(LOG[:9]) + gzip.compress(LOG[9:]),
        zipped({"log.dat": LOG}, zipfile.ZIP_STORED),
        zipped({"a/": "", "a/LOG.CSV": LOG, "__MACOSX/a/._LOG.CSV": "x", "a/README.txt": "x"}),
    ],
    ids=["plain", "gzip", "gzip in parts", "zip", "zip of a folder"],
)
def test_an_archive_is_known_by_its_content_and_gives_its_table(unpack, content):
    assert unpack(content) == LOG


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (zipped({"may.csv": LOG, "june.txt": LOG}), "'may.csv', 'june.txt', and not just one"),
        (zipped({"folder/": ""}), "no file"),
        (zipped({"log.csv": LOG}, zipfile.ZIP_BZIP2), "rare kind"),
        (zipped({"log.csv": LOG})[:-30], "cannot be unpacked"),
        (gzip.compress(LOG)[:-9], "cannot be unpacked"),
        (gzip.compress(LOG)[:10] + b"\xff" * 20, "cannot be unpacked"),
    ],
    ids=range(6),
)
def test_an_archive_that_is_damaged_or_in_doubt_is_refused(unpack, content, message):
    with pytest.raises(ValueError, match=message):
        unpack(content)


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lambda x: zipped({"log.csv": x})])
def test_the_limit_is_on_the_size_once_unpacked(unpack, pack):
    fw.limits.memory = 10**7
    assert len(unpack(pack(b"," * 2_500_000))) == 2_500_000
    with pytest.raises(fw.TooLargeError, match="fits is bytes=2500000"):
        unpack(pack(b"," * 2_500_001))


def test_a_folder_is_refused(tmp_path):
    with pytest.raises(ValueError, match="It is a folder"):
        read_unpacked(tmp_path)
