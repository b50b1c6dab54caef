"""Results for use elsewhere: documents, workbooks, and scripts for other packages."""

from sem_engine.export.documents import latex_table, markdown_table
from sem_engine.export.html_results import Emphasis, implied_table, results_table, tests_table
from sem_engine.export.scripts.analysis import Analysis, Script
from sem_engine.export.scripts.packages import PACKAGES, bundle
from sem_engine.export.spreadsheet import csv_table, excel_table
from sem_engine.export.verdicts import judged_layout

__all__ = [
    "PACKAGES",
    "Analysis",
    "Emphasis",
    "Script",
    "bundle",
    "csv_table",
    "excel_table",
    "implied_table",
    "judged_layout",
    "latex_table",
    "markdown_table",
    "results_table",
    "tests_table",
]
