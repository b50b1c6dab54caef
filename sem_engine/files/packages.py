"""R, SPSS and SAS data, which other libraries read for us in a process of their own."""

import numpy as np

from sem_engine.errors import DataError, listed
from sem_engine.files import limits
from sem_engine.files.choice import no_such
from sem_engine.files.formats import FORMATS
from sem_engine.files.grid import Grid, Variable, package_grid
from sem_engine.files.isolated import run_reader
from sem_engine.files.names import unused


def read_package(
    form: str, content: bytes, wanted: str | int | None, encoding: str | None, notes: list[str]
) -> tuple[Grid, str, list[str]]:
    """The cells, the name of their table, and the names of all the tables. Only R has more than one."""
    most, package = (limits.MAX_ROWS, limits.MAX_COLUMNS, limits.MAX_CELLS), FORMATS[form].package
    if form == "R":
        answer = run_reader("r_data", content, wanted, encoding, most)
    else:
        answer = run_reader("spss_sas", form, content, encoding, most)
    if failure := answer.get("failure"):
        raise _refusal(failure, package, wanted, answer.get("tables", []))
    limits.check_shape(*answer["shape"])
    variables = [Variable(name, _values(values), *rest) for name, values, *rest in answer["variables"]]
    if index := answer.get("index"):
        variables.insert(0, Variable(unused(index[0], {each.name for each in variables}), _values(index[1])))
    if len({len(each.values) for each in variables}) > 1:
        raise _refusal("damaged", package, wanted, [])
    grid = package_grid(package, variables, notes)
    if declared := answer.get("declared"):
        notes.append(f"Values that the file declares missing were read as missing in {listed(declared, 6)}.")
    if nested := answer.get("nested"):
        notes.append(f"Left out because they hold lists or matrices: {listed(nested, 6)}.")
    return grid, answer.get("name", ""), answer.get("tables", [])


def _values(values: bytes | list[str | None]) -> object:
    return np.frombuffer(values).copy() if isinstance(values, bytes) else values


def _refusal(failure: str, package: str, wanted: str | int | None, tables: list[str]) -> DataError:
    if tables:
        return no_such("table", wanted, tables)
    if failure == "table":
        return DataError(
            "The R file has no data frame, matrix or time series. Save the data as a data frame."
        )
    if failure == "size":
        return DataError(
            f"The {package} file needs more than the limit of {limits.MAX_READER_MEMORY // limits.MEGABYTE:,} MB "
            "of memory to open. Keep only the rows and columns that the model needs."
        )
    return DataError(
        f"The {package} file is damaged, or holds something that is not known here. "
        f"In {package}, save the table alone, or export it as CSV."
    )
