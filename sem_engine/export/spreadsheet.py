"""The side-by-side table as CSV and as an Excel workbook, with numbers in full and text that is never a formula."""

import csv
import io
import math

from sem_engine.export.verdicts import verdicts_of
from sem_engine.fitting import Layout
from sem_engine.formatting import in_spreadsheet, without_controls

Cell = str | float | None


def csv_table(layout: Layout) -> bytes:
    """The table, an empty row, then the notes. UTF-8 with the mark that Excel needs to recognise it."""
    text = io.StringIO()
    for row in [*_grid(layout), [], *_notes(layout)]:
        csv.writer(text).writerow(in_spreadsheet(c) if isinstance(c, str) else c for c in row)
    return text.getvalue().encode("utf-8-sig")


def excel_table(layout: Layout) -> bytes:
    """One sheet of estimates and one of notes."""
    from openpyxl import Workbook
    from openpyxl.styles import Alignment, Font

    book = Workbook()
    estimates, notes = book.worksheets[0], book.create_sheet("Notes")
    estimates.title, estimates.freeze_panes = "Estimates", "C2"
    for sheet, rows in ((estimates, _grid(layout)), (notes, _notes(layout))):
        for i, row in enumerate(rows, start=1):
            for j, value in enumerate(row, start=1):
                cell = sheet.cell(i, j)
                # The type is set last: openpyxl would take "=…" for a formula, and round a float to 16 digits.
                if isinstance(value, str):
                    cell.value, cell.data_type, cell.quotePrefix = without_controls(value), "s", True
                elif value is not None:
                    cell.value, cell.data_type = repr(value), "n"
    for column in estimates.columns:
        column[0].font = Font(bold=True)
        column[0].alignment = Alignment(horizontal="left" if column[0].column in (1, 2) else "right")
        width = max(len(str(cell.value)) for cell in column if cell.data_type == "s")
        estimates.column_dimensions[column[0].coordinate[:-1]].width = min(max(width + 2, 13), 40)
    notes.column_dimensions["A"].width = 120
    for (cell,) in notes.rows:
        cell.alignment = Alignment(wrap_text=True, vertical="top")
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _notes(layout: Layout) -> list[list[Cell]]:
    """What goes under the table in a spreadsheet, where standard errors have columns of their own."""
    return [[note.replace(" Standard errors are in parentheses.", "")] for note in all_notes(layout)]


def all_notes(layout: Layout) -> list[str]:
    """The conventions, the reason for each empty cell with the methods that it affects, and the notes."""
    affected: dict[str, dict[str, None]] = {}
    for block in layout.blocks:
        for method, why in block.reasons.items():
            affected.setdefault(why, {})[layout.titles[method]] = None
    reasons = [f"Not estimated by {', '.join(titles)}: {why}" for why, titles in affected.items()]
    return [*layout.facts, *reasons, *layout.notes]


def _grid(layout: Layout) -> list[list[Cell]]:
    truth, verdicts = layout.has_truth, verdicts_of(layout)
    titles = [text for title in layout.titles.values() for text in (title, f"{title} std. error")]
    rows: list[list[Cell]] = [
        ["equation", "term", *["truth"] * truth, *titles, *["verdict"] * bool(verdicts)]
    ]
    for block in layout.blocks:
        verdict = [verdicts[block.label]] if verdicts else []
        for row in block.rows:
            numbers = [x for method in layout.titles for x in row.cells.get(method, (None, None))]
            rows.append([block.label, row.term, *map(_finite, [row.truth] * truth + numbers), *verdict])
        fit = [x for method in layout.titles for x in (block.r_squared.get(method), None)]
        rows.append([block.label, "R²", *[None] * truth, *map(_finite, fit), *verdict])
    return rows


def _finite(value: float | None) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None
