"""Convert a text mesh file to plain UTF-8 with Unix line ends.

This takes off byte-order marks, decodes UTF-16 and code pages, and refuses decimal commas.
"""

import codecs
import re

from .words import excerpt, substituted

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_END_OF_FILE_MARKS = b"\x1a\0"
# A download or a write that broke off leaves whole sectors of zeros.
_SECTOR = bytes(512)
_SAMPLE_BYTES = 4096
_COMMENT = re.compile(rb"(?m)^[ \t]*(#).*[\x80-\xff].*")
_ODD_NUMBER = re.compile(
    rb"(?m)^[ \t]*(?:(?:v[tn]?|f|l|vertex)[ \t]|[-+.\d]|\xe2\x88\x92)[^#\n]*?[,;\x80-\xff].*"
)


def is_text(data: bytes, suffix: str) -> bool:
    """Whether a file is text. PLY and STL have binary forms too."""
    mark, encoding = _encoding_of(data)
    if suffix == ".ply":
        if encoding != "utf-8":
            return True
        form = re.search(rb"[\r\n][ \t]*format[ \t]+(\w+)", data)
        return form is not None and not form[1].startswith(b"binary")
    if suffix == ".stl":
        # A binary file may begin with "solid" as well. A text may have zeros after its name.
        start = data[len(mark) : _SAMPLE_BYTES].decode(encoding, "replace").lower()
        return "\0" not in start or bool(re.search(r"outer\s+loop\s+vertex", start))
    return True


def has_bom_or_is_utf16(data: bytes) -> bool:
    return _encoding_of(data) != (b"", "utf-8")


def plain_text(data: bytes, warnings: list[str]) -> bytes:
    """Raises ValueError, with a clause that names the cause, for text that would be misread."""
    mark, encoding = _encoding_of(data)
    data = data[len(mark) :]
    if encoding != "utf-8":
        try:
            data = data.decode(encoding).encode()
        except UnicodeError as error:
            raise ValueError(f"it is broken {encoding} text. Save it again as UTF-8") from error
    if data.endswith(_SECTOR):
        warnings.append("It ends in zero bytes, so it may be cut short. Fetch or export it again.")
    data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n").rstrip(_END_OF_FILE_MARKS)
    if not data.isascii():
        data = _from_code_page(data, warnings)
    if not data.isascii() or b"," in data or b";" in data:
        _check_numbers(data)
    return data


def _encoding_of(data: bytes) -> tuple[bytes, str]:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return mark, encoding
    # UTF-16 with no mark: these formats begin with ASCII, so every other byte is zero.
    for zeros, letters, encoding in ((1, 0, "utf-16-le"), (0, 1, "utf-16-be")):
        if data[zeros:4:2] == b"\0\0" and 0 not in data[letters:4:2]:
            return b"", encoding
    return b"", "utf-8"


def _from_code_page(data: bytes, warnings: list[str]) -> bytes:
    if _is_utf8(data):
        return data
    # Comments are not stored, so their encoding needs no warning.
    data = substituted(_COMMENT, rb"\1", data)
    if _is_utf8(data):
        return data
    warnings.append(
        "It is not UTF-8, so its names were read as Windows-1252. If they look wrong, "
        "save it as UTF-8."
    )
    return data.decode("cp1252", "replace").encode()


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def _check_numbers(data: bytes) -> None:
    if found := _ODD_NUMBER.search(data):
        line = data.count(b"\n", 0, found.start()) + 1
        text = excerpt(found[0])
        raise ValueError(
            f"line {line} has {text!r}. Write numbers with a decimal point and a plain minus, "
            "and put only spaces between them"
        )
