"""From a table to the estimation sample: time, lags, the rows used, and their moments."""

from sem_engine.data.building import Data, as_frame, build_sample, chosen_rows, offers, with_index_columns
from sem_engine.data.calendar import guess_time_column, unordered_time_column
from sem_engine.data.cells import Cells, as_numbers
from sem_engine.data.columns import Columns, level_code
from sem_engine.data.cross_products import MomentMatrix, moment_matrix
from sem_engine.data.dummies import categories_in
from sem_engine.data.effects import Effects, dense_codes
from sem_engine.data.filters import OPERATORS, WITHOUT_VALUE, Condition
from sem_engine.data.gaps import Gap
from sem_engine.data.groups import by_group, pooled, pooling
from sem_engine.data.identities import rounding
from sem_engine.data.moments import BLOCK_ROWS, COLLINEAR, Moments, factor, triangular_factor
from sem_engine.data.names import matched
from sem_engine.data.rank import dependencies
from sem_engine.data.sample import Sample

__all__ = [
    "BLOCK_ROWS",
    "COLLINEAR",
    "OPERATORS",
    "WITHOUT_VALUE",
    "Cells",
    "Columns",
    "Condition",
    "Data",
    "Effects",
    "Gap",
    "MomentMatrix",
    "Moments",
    "Sample",
    "as_frame",
    "as_numbers",
    "build_sample",
    "by_group",
    "categories_in",
    "chosen_rows",
    "dense_codes",
    "dependencies",
    "factor",
    "guess_time_column",
    "level_code",
    "matched",
    "moment_matrix",
    "offers",
    "pooled",
    "pooling",
    "rounding",
    "triangular_factor",
    "unordered_time_column",
    "with_index_columns",
]
