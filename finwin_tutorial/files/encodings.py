"""Detect a file's encoding, and decode its bytes to text."""

import codecs
import re

from ..support.arguments import short_repr

_BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
# Tables for str.translate.
DASHES_TO_HYPHEN = dict.fromkeys(map(ord, "\N{MINUS SIGN}\N{EN DASH}\N{NON-BREAKING HYPHEN}"), "-")
INVISIBLE_CHARACTERS = dict.fromkeys(map(ord, "\ufeff\N{ZERO WIDTH SPACE}\x1a"), "")
# Each byte gets a character of its own, even the five that Windows-1252 leaves undefined.
_SURROGATES_TO_CP1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", errors="ignore") or chr(byte)
    for byte in range(128, 256)
}
# Bytes that are not UTF-8, which stand here as U+DC80 to U+DCFF, and are unlike Western text too.
_NOT_WESTERN_PATTERN = re.compile(
    r"""
    [\udc81\udc8d\udc8f\udc90\udc9d]                                  # undefined
    | [\udc81-\udcff]{3}                                              # three in a row
    | (?<![A-Za-z]) [\udc81-\udcff]{2} (?![A-Za-z])                   # a word of two
    | (?<![^,;\t|\n"]) [\udcc0-\udcd6\udcd8-\udcff] (?![^,;\t|\r\n"])  # a cell of one letter
    | [\udc83\udca4-\udca8\udcaa\udcac-\udcaf] [A-Za-z]               # a rare sign before a letter
    | [a-z] [\udc82-\udc8e\udca1-\udca9\udcb1-\udcb3\udcb8-\udcbf] [a-z]  # a sign inside a word
    """,
    re.VERBOSE,
)
ENCODING_DOUBT = (
    "It is not UTF-8, and was read as Windows-1252, which seems wrong. Give its encoding, such as "
    "encoding='cp1251' or 'gbk' (--encoding on the command line)."
)


def require_encoding(encoding: str) -> None:
    """Refuse a name that is not that of a text encoding."""
    try:
        "".encode(encoding)
    except (LookupError, TypeError, ValueError):
        raise ValueError(
            f"encoding={short_repr(encoding)}: give a name such as 'utf-8', 'cp1251' or 'gbk'."
        ) from None


def _guess(raw: bytes) -> tuple[str, str]:
    encoding = next((name for bom, name in _BYTE_ORDER_MARKS if raw.startswith(bom)), None)
    if encoding is None and 0 in raw[:2]:
        encoding = "utf-16-be" if raw[0] == 0 else "utf-16-le"
    if encoding:
        return raw.decode(encoding, errors="replace"), ""
    try:
        return raw.decode("utf-8-sig"), ""
    except UnicodeDecodeError:
        text = raw.decode("utf-8-sig", errors="surrogateescape")
    if not _NOT_WESTERN_PATTERN.search(text):
        return text.translate(_SURROGATES_TO_CP1252), ""
    n_valid = len(raw.decode(errors="ignore"))
    n_ascii = len(raw.decode("ascii", errors="ignore"))
    if len(text) - n_valid >= n_valid - n_ascii:
        # What looks like UTF-8, or like a space, does so by chance. Keep all the bytes apart.
        text = raw.decode("ascii", errors="surrogateescape")
        text = re.sub(r"(?<=[^\0-\x7f])\udca0|\udca0(?=[^\0-\x7f])", "\N{OPEN BOX}", text)
    return text.translate(_SURROGATES_TO_CP1252), ENCODING_DOUBT


def decode_with_doubt(raw: bytes, encoding: str | None) -> tuple[str, str]:
    """Decode in this ``encoding``, or else as :func:`decode` does; and warn of a doubtful guess."""
    if encoding is None:
        return _guess(raw)
    try:
        return raw.decode(encoding).removeprefix("\ufeff"), ""
    except UnicodeDecodeError as error:
        line = raw[: error.start].decode(encoding, errors="ignore").count("\n") + 1
        raise ValueError(f"Line {line} is not in encoding={encoding!r}. Try another.") from None


def decode(raw: bytes) -> str:
    """Decode by the byte-order mark, else as UTF-16 or UTF-8.

    A byte that is not UTF-8 is read as Windows-1252, so the two may be mixed, as they are when
    text was pasted in from elsewhere.
    """
    return _guess(raw)[0]
