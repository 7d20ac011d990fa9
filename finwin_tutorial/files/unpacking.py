"""Read a log file's bytes, out of a gzip or zip archive if need be, within the memory limit."""

import gzip
import io
import zipfile
import zlib
from pathlib import Path, PurePosixPath
from typing import IO

from ..support.limits import require_memory
from ..support.result_warning import abbreviated_list

GZIP_SIGNATURE = b"\x1f\x8b"
ZIP_SIGNATURE = b"PK\3\4"
ZIP_METHODS = zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED  # the others cannot be stopped at a limit
WORKBOOK_MEMBER = "xl/workbook.xml"  # an .xlsx file is a zip archive that holds this
TABLE_SUFFIXES = ".csv", ".tsv", ".txt", ".dat", ".xlsx", ".gz"
NOT_TABLE_PREFIXES = ".", "readme", "licen", "notes."
CHUNK_BYTES = 2**20
MEMORY_BYTES_PER_FILE_BYTE = 4


def _require_memory(size: int, context: str) -> None:
    require_memory("bytes", size, lambda n: MEMORY_BYTES_PER_FILE_BYTE * n, context)


def _only_table(archive: zipfile.ZipFile) -> str:
    """Return the one table, passing over the hidden files that macOS adds, and any notes."""
    files = [
        member.filename
        for member in archive.infolist()
        if not member.is_dir()
        and not PurePosixPath(member.filename).name.lower().startswith(NOT_TABLE_PREFIXES)
    ]
    tables = [each for each in files if each.lower().endswith(TABLE_SUFFIXES)] or files
    if len(tables) != 1:
        names = abbreviated_list([repr(each) for each in tables]) or "no file"
        raise ValueError(f"The archive holds {names}, and not just one table. Unpack the log.")
    return tables[0]


def _read_in_chunks(stream: IO[bytes] | gzip.GzipFile) -> bytes:
    """Read to the end, or to the limit: the size that an archive declares may be false."""
    content = io.BytesIO()
    while chunk := stream.read(CHUNK_BYTES):
        _require_memory(content.tell() + len(chunk), " or more, once unpacked,")
        content.write(chunk)
    return content.getvalue()


def read_unpacked(file: Path) -> bytes:
    """Return the bytes of the text or workbook that ``file`` is, or that it holds."""
    if file.is_dir():
        raise ValueError("It is a folder: give the path of a CSV file.")
    _require_memory(file.stat().st_size, " in the file")
    raw = file.read_bytes()
    try:
        if raw.startswith(GZIP_SIGNATURE):
            return _read_in_chunks(gzip.GzipFile(fileobj=io.BytesIO(raw)))
        if raw.startswith(ZIP_SIGNATURE):
            archive = zipfile.ZipFile(io.BytesIO(raw))
            if any(each.compress_type not in ZIP_METHODS for each in archive.infolist()):
                raise zipfile.BadZipFile("it uses a rare kind of compression")
            if WORKBOOK_MEMBER not in archive.namelist():
                return _read_in_chunks(archive.open(_only_table(archive)))
    except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise ValueError(f"The archive cannot be unpacked ({error}). Unpack it yourself.") from None
    return raw
