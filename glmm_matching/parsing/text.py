"""Files as text, however they were saved."""

import codecs
import re
from pathlib import Path

from glmm_matching.errors import InputError
from glmm_matching.parsing.file_kinds import kind_of_bytes
from glmm_matching.parsing.value import Value

_NOT_TEXT = "is not a text file; save a scenario as YAML, and a table as CSV"
# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# Another code page, read as Windows-1252, gives runs of accents or symbols inside words.
_NOT_WESTERN = re.compile(r"[À-ÿ]{3}|[^\W\d_][¡-©«-³¶-¹»-¿ŸŠšŽž†‡ˆ˜][^\W\d_]")


def read_text(path: Path, max_bytes: int, has_comments: bool = False) -> str:
    """Return the file's text, with Unix line ends. The code page of # comments does not matter."""
    try:
        with path.open("rb") as file:
            data = file.read(max_bytes + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error
    except ValueError as error:
        raise InputError(f"{str(path)!r} cannot be the name of a file") from error
    if kind := kind_of_bytes(data):
        raise InputError(f"{path}: is {kind}")
    if len(data) > max_bytes:
        raise InputError(f"{path}: is larger than the limit of {max_bytes >> 20} MiB")
    text = _decode(data, path, has_comments).removesuffix("\x1a")
    if "\0" in text:
        raise InputError(f"{path}: {_NOT_TEXT}")
    text = re.sub(r"\r*\n|\r", "\n", text).lstrip("\ufeff")
    # An example that is copied from a page may bring its code fence along.
    return re.sub(r"(?m)^```\w*$", "", text) if text.lstrip().startswith("```") else text


def _decode(data: bytes, path: Path, has_comments: bool) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if encoding is not None:
            raise InputError(f"{path}:{line}: is not valid {encoding.upper()}") from error
    if b"\0" in data:
        raise InputError(f"{path}: {_NOT_TEXT}")
    if has_comments and (bare := re.sub(rb"(?m)(^|[ \t])#[^\r\n]*", b"", data)).isascii():
        return bare.decode()
    text = data.decode("cp1252", errors="replace")
    is_partly_utf8 = not data.decode("utf-8", errors="ignore").isascii()
    if "\ufffd" in text or is_partly_utf8 or _NOT_WESTERN.search(text):
        raise InputError(f"{path}:{line}: the code page is unknown; save the file as UTF-8")
    Value(None, f"{path}:{line}").warn("not UTF-8, so read as Windows-1252")
    return text
