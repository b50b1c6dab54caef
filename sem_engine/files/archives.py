"""Compressed files and zip archives. What they unpack to has the same limit as a file."""

import io
import re
import zipfile
from importlib import import_module
from pathlib import PurePosixPath
from typing import IO

from sem_engine.errors import DataError
from sem_engine.files import limits
from sem_engine.files.formats import ENDINGS

# Some builds of Python lack bz2 or lzma, so each is imported when a file needs it.
_COMPRESSIONS = {rb"\x1f\x8b": "gzip", rb"BZh\d1AY": "bz2", rb"\xfd7zXZ\x00": "lzma"}
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_ABOUT = re.compile(r"(?i)read.?me|meta.?data|codebook|licen[cs]e")
_MOST_FILES = 100
_DAMAGED = "The file is damaged, or is packed in a way that is not known here. Download or save it again."


def decompressed(content: bytes) -> bytes:
    """The content without its gzip, bzip2 or xz compression, if it has any."""
    module = next((name for mark, name in _COMPRESSIONS.items() if re.match(mark, content)), None)
    if module is None:
        return content
    try:
        with import_module(module).open(io.BytesIO(content)) as file:
            return _limited(file)
    except DataError:
        raise
    except Exception as error:
        raise DataError(_DAMAGED) from error


def is_workbook(content: bytes) -> bool:
    """Whether a zip archive is an Excel or ODS workbook."""
    with _opened(content) as archive:
        return bool(_WORKBOOK_PARTS & {name.lower().replace("\\", "/") for name in archive.namelist()})


def check_workbook(content: bytes) -> None:
    with _opened(content) as archive:
        if sum(part.file_size for part in archive.infolist()) > limits.MAX_UNPACKED_BYTES:
            raise _too_large(limits.MAX_UNPACKED_BYTES)
        try:
            damaged = archive.testzip()  # A part that is larger than it claims to be fails its checksum.
        except Exception as error:
            raise DataError(_DAMAGED) from error
    if damaged is not None:
        raise DataError(_DAMAGED)


def data_files(content: bytes) -> list[str]:
    """The names of an archive's data files: the largest first, and those that describe the data last."""
    with _opened(content) as archive:
        sizes = {part.filename: part.file_size for part in archive.infolist()}
    names = [name for name in sizes if name.lower().endswith(ENDINGS) and PurePosixPath(name).name[0] != "."]
    if not names:
        raise DataError(
            "The file is a document, or a zip archive with no data file in it. Save the table as CSV."
        )
    return sorted(names, key=lambda name: (bool(_ABOUT.search(name)), -sizes[name]))[:_MOST_FILES]


def member(content: bytes, name: str) -> bytes:
    with _opened(content) as archive:
        if archive.getinfo(name).flag_bits & 1:
            raise DataError("The archive has a password. Unpack it and choose the data file inside.")
        try:
            with archive.open(name) as file:
                return _limited(file)
        except DataError:
            raise
        except Exception as error:
            raise DataError(_DAMAGED) from error


def _opened(content: bytes) -> zipfile.ZipFile:
    try:
        return zipfile.ZipFile(io.BytesIO(content))
    except Exception as error:
        raise DataError(_DAMAGED) from error


def _limited(file: IO[bytes]) -> bytes:
    content = file.read(limits.MAX_BYTES + 1)
    if len(content) > limits.MAX_BYTES:
        raise _too_large(limits.MAX_BYTES)
    return content


def _too_large(limit: int) -> DataError:
    return DataError(
        f"The file unpacks to more than the limit of {limit // limits.MEGABYTE} MB. "
        "Keep only the rows and columns that the model needs."
    )
