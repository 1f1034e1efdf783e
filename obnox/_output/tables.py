"""Features as plain tables, CSV and Excel, in which text stays text."""

import csv
import math
import re
from pathlib import Path
from typing import Any

import numpy as np

from obnox._errors import ObnoxError, counted, require, warn
from obnox._geo.polylines import as_wkt
from obnox._results.features import Columns, Features, listed

_EXCEL_ROWS, _EXCEL_LETTERS, _EXCEL_DIGITS = 1_048_576, 32_767, 15  # the most in a sheet, a cell and a number


def _rows_of(features: Features) -> list[Any]:
    """The header, then the rows."""
    geometry: Columns = {}
    if features.lines is not None and features.are_points:
        x, y = np.where(np.isnan(features.lines.xy), np.array(None), features.lines.xy).T.tolist()
        geometry = {"x": x, "y": y}
    elif features.lines is not None:
        geometry = {"WKT": list(map(as_wkt, features.lines.each()))}
    columns = listed(features.own | geometry | features.further)
    return [list(columns), *zip(*columns.values(), strict=True)]


def write_csv(features: Features, draft: Path) -> None:
    rows = [list(map(_inert, row)) for row in _rows_of(features)]
    accented = any(isinstance(cell, str) and not cell.isascii() for row in rows for cell in row)
    with draft.open(
        "w", newline="", encoding="utf-8-sig" if accented else "utf-8"
    ) as file:  # the mark tells Excel
        csv.writer(file).writerows(rows)


def _inert(value: Any) -> Any:
    """A spreadsheet would run text that starts like a formula. An apostrophe keeps it text."""
    is_formula = isinstance(value, str) and (
        value.lstrip()[:1] in tuple("=+-@") or value[:1] in tuple("\t\r")
    )
    return "'" + value if is_formula else value


def write_workbook(features: Features, title: str, path: str, draft: Path) -> None:
    """A new workbook of one sheet. Saving an old one again would lose what openpyxl does not keep."""
    openpyxl, rows = require("openpyxl", "excel", "Writing a workbook"), _rows_of(features)
    if len(rows) > _EXCEL_ROWS:
        raise ObnoxError(f"Cannot write {path}: a sheet holds {_EXCEL_ROWS:,} rows. Write .gpkg or .csv.")
    if others := _other_sheets(openpyxl, path):
        raise ObnoxError(f"Writing {path} would lose its sheets {', '.join(others)}. Choose another name.")
    book, too_long = openpyxl.Workbook(write_only=True), 0
    sheet = book.create_sheet(title)
    for row in rows:
        cells = list(map(_for_excel, row))
        for column, text in enumerate(cells):
            if isinstance(text, str):
                too_long += len(text) > _EXCEL_LETTERS
                cells[column] = openpyxl.cell.WriteOnlyCell(
                    sheet, text if len(text) <= _EXCEL_LETTERS else ""
                )
                cells[column].data_type = "s"  # never a formula or an error code
        sheet.append(cells)
    book.save(draft)
    if too_long:
        warn(f"{path}: left {counted(too_long, 'cell')} blank that Excel cannot hold. A .gpkg or .csv can.")


def _other_sheets(openpyxl: Any, path: str) -> list[str]:
    try:
        with open(path, "rb") as file:
            titles = openpyxl.load_workbook(file, read_only=True).sheetnames
    except Exception:  # no file, or no workbook: it is replaced as any other file would be
        return []
    return titles if len(titles) > 1 else []


def _for_excel(value: Any) -> Any:
    if isinstance(value, str):  # XML has no control characters, so Excel spells them out
        return re.sub(
            r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", lambda found: f"_x{ord(found[0]):04X}_", value
        )
    is_exact = (
        abs(value) < 10**_EXCEL_DIGITS if isinstance(value, int) else value is None or math.isfinite(value)
    )
    return value if is_exact else str(value)
