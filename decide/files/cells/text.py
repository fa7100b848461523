"""From a path to bytes, and from bytes to text, with the character encoding detected."""

import codecs
from pathlib import Path

from preferences.errors import InputError

MEGABYTE = 1 << 20
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp932", "gb18030", "cp949", "cp950"]


def read_bytes(path: str | Path, limit: int) -> bytes:
    try:
        if "\0" in str(path):
            raise FileNotFoundError
        with Path(path).open("rb") as file:
            # A pipe has no size to check first.
            data = b"" if (size := Path(path).stat().st_size) > limit else file.read((size or limit) + 1)
    except FileNotFoundError:
        raise InputError(f"there is no file {path}; check the name and the folder") from None
    except OSError as error:
        raise InputError(f"{str(path)[:120]} cannot be read: {error.strerror}") from None
    check_size(str(path), max(size, len(data)), limit)
    return data


def check_size(name: str, size: int, limit: int) -> None:
    if size > limit:
        raise InputError(
            f"{name} is larger than the limit of {limit // MEGABYTE} MB; split it, or leave out what is unused"
        )


def encoding_of(data: bytes, name: str, given: str | None = None) -> tuple[str, bool]:
    """Return an encoding that decodes all of `data`, and whether it is a guess among code pages."""
    marked = next((encoding for mark, encoding in _MARKS.items() if data.startswith(mark)), None)
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    # UTF-16 with no byte order mark has a zero in every other byte.
    if marked is None and max(even, odd) > min(len(data), 2000) / 5 > 5 * min(even, odd):
        marked = "utf-16-le" if odd > even else "utf-16-be"
    if stated := marked or given:
        if not _decodes(data, stated):
            raise InputError(f"{name} is not valid {stated} text; save it again as UTF-8")
        return stated, False
    if even + odd > 3:
        raise InputError(f"{name} is not a text file; save it as CSV or xlsx")
    if _decodes(data, "utf-8"):
        return "utf-8", False
    from charset_normalizer import from_bytes

    sample = b"\n".join([line for line in data[: 8 * MEGABYTE].splitlines() if not line.isascii()][:300])
    matches = from_bytes(sample, cp_isolation=_CODE_PAGES)
    # A few accents fit many code pages equally; the western one is then the likeliest.
    likely = [
        page for match in matches if match.chaos <= matches[0].chaos + 0.1 for page in match.could_be_from_charset
    ]
    order = [*sorted(likely, key=lambda page: page != "cp1252"), "cp1252", "latin-1"]
    return next(page for page in order if _decodes(data, page)), True


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    except LookupError:
        raise InputError(f"there is no encoding '{encoding}'; give one such as utf-8 or cp1250") from None
    return True


def decode(data: bytes, name: str) -> str:
    """Return the text of a file, with plain line ends."""
    return data.decode(encoding_of(data, name)[0]).lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
