"""Get a file's bytes, and recognise its format from them."""

import os
import re
from pathlib import Path
from typing import IO

from sem_engine.errors import DataError
from sem_engine.files import limits
from sem_engine.files.archives import is_workbook
from sem_engine.files.formats import format_starting
from sem_engine.files.table import quoted

Source = str | os.PathLike[str] | bytes | bytearray | memoryview | IO[bytes] | IO[str]

_OTHER_FORMATS = {
    rb"%PDF-": "a PDF document",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "a picture",
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ": "compressed twice",
    rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|(?s:.{257})ustar": "an archive, but not a zip archive",
    rb"gretl-purebin": "in gretl's binary format",
    rb"PAR1\x15": "a Parquet file",
    rb"MATLAB \d\.\d MAT": "a MATLAB file",
    rb"New MicroTSP|EViews File": "an EViews workfile",
    rb"\{\\rtf": "a rich-text document",
    rb"(?i)\s*<(?:!doctype|html|table|head|meta|\?xml)\b": "a web page or an XML document",
    rb'\s*(?:\[\s*)?\{\s*"|\s*\[\s*\[': "JSON",
}


def load(source: Source) -> bytes | str:
    """The content of a path, bytes or a file object. No more than the size limit is ever read."""
    if isinstance(source, bytes | bytearray | memoryview):
        limits.check_bytes(len(source))
        return bytes(source)
    if isinstance(source, str | os.PathLike):
        return _from_path(source)
    if not hasattr(source, "read"):
        raise DataError(f"Cannot read a table from {type(source).__name__}. Give a path, bytes or a file.")
    try:
        if getattr(source, "seekable", bool)():
            source.seek(0)
        content = source.read(limits.MAX_BYTES + 1)
        while content and len(content) <= limits.MAX_BYTES and (more := source.read(limits.MEGABYTE)):
            content += more  # type: ignore[operator]
    except (OSError, ValueError) as error:
        raise DataError(f"The file cannot be read ({error}). Open it again, in binary mode.") from error
    limits.check_bytes(len(content))
    return content


def _from_path(source: str | os.PathLike[str]) -> bytes:
    try:
        path = Path(source).expanduser()
        limits.check_bytes(path.stat().st_size)
        with path.open("rb") as file:
            content = file.read(limits.MAX_BYTES + 1)
    except (OSError, ValueError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or "not a file name"
        cure = "Pass the cells themselves as bytes." if "\n" in str(source) else "Check its name and folder."
        raise DataError(f"Cannot open {quoted(source, 200)}: {cause.lower()}. {cure}") from error
    limits.check_bytes(len(content))
    return content


def recognise(content: bytes) -> str:
    """The format, whatever the file is called: text, zip, workbook or the name of a package."""
    start = content[:512].removeprefix(b"\xef\xbb\xbf")
    if start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return "workbook" if is_workbook(content) else "zip"
    if form := format_starting(start):
        return form.key
    for pattern, name in _OTHER_FORMATS.items():
        if re.match(pattern, start):
            raise DataError(f"The file is {name}. Save the table as CSV or Excel, or paste its cells.")
    return "text"
