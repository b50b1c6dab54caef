"""The table of the file formats that are read. A format is known by its first bytes, whatever the file is called."""

import re
from typing import NamedTuple


class Format(NamedTuple):
    key: str
    package: str  # what users call it
    endings: tuple[str, ...]  # which only serve to pick the data files out of an archive
    signature: bytes | None = None


FORMATS = {
    form.key: form
    for form in (
        Format("text", "CSV", ("csv", "tsv", "tab", "txt", "dat", "raw", "gz")),
        Format("workbook", "Excel", ("xls", "xlsx", "xlsm", "xlsb", "ods"), rb"\xd0\xcf\x11\xe0"),
        Format("Stata", "Stata", ("dta",), rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01"),
        Format(
            "R",
            "R",
            ("rda", "rdata", "rds"),
            rb"RD[XAB][23]\r?\n|X\n\0\0\0[\2\3]|B\n[\2\3]\0\0\0|A\r?\n[23]\r?\n\d{6}\r?\n\d{6}\r?\n",
        ),
        Format("SPSS", "SPSS", ("sav", "zsav"), rb"\$FL[23]@"),
        Format("SAS", "SAS", ("sas7bdat",), rb"\x00{12}\xc2\xea\x81\x60"),
        Format("SAS transport", "SAS", ("xpt",), rb"HEADER RECORD\*"),
        Format("gretl", "gretl", ("gdt",), rb"(?s)\s*<\?xml.*<(?:!DOCTYPE )?gretldata"),
    )
}
PACKAGES = tuple(dict.fromkeys(form.package for form in FORMATS.values()))
ENDINGS = tuple(f".{ending}" for form in FORMATS.values() for ending in form.endings)


def format_starting(start: bytes) -> Format | None:
    return next(
        (form for form in FORMATS.values() if form.signature and re.match(form.signature, start)), None
    )
