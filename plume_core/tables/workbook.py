"""Excel workbooks."""

import datetime
import io
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..schema import limits
from ..schema.words import did_you_mean, find_name, listing, quote
from .layout import Row, build_table, find_header, header_score
from .table import Table
from .text import UNPACKING_ERRORS, check_size

_LAST_ROW = 1_048_576  # of any sheet


def is_workbook(path: Path | str) -> bool:
    """By its content, since workbooks get renamed."""
    try:
        with zipfile.ZipFile(path) as archive:
            return "xl/workbook.xml" in archive.namelist()
    except UNPACKING_ERRORS:
        return False


def read_workbook(
    path: Path, sheet: str | None, expect: tuple[str, ...], decimal: str | None
) -> Table:
    sheets = read_sheets(path)
    name = _choose(sheets, sheet, expect, path.name)
    label = path.name if len(sheets) == 1 else f"{path.name}, sheet {quote(name)}"
    # Cells cannot shift in a sheet, so a note beside the table is just a column with no name.
    width = max(len(cells) for _, cells in sheets[name])
    rows = [(number, cells + [""] * (width - len(cells))) for number, cells in sheets[name]]
    return build_table(rows, label, expect, decimal=decimal)


def read_sheets(path: Path) -> dict[str, list[Row]]:
    """The rows of each sheet that has any."""
    with zipfile.ZipFile(path) as archive:
        check_size(sum(item.file_size for item in archive.infolist()), path.name)
    sheets = _load(path, values=False)
    formulas = {
        (name, number, column)
        for name, rows in sheets.items()
        for number, cells in rows
        for column, cell in enumerate(cells)
        if isinstance(cell, str) and cell.startswith("=")
    }
    if not formulas:
        return sheets
    sheets = _load(path, values=True)
    if not any(
        cell != "" and (name, number, column) in formulas
        for name, rows in sheets.items()
        for number, cells in rows
        for column, cell in enumerate(cells)
    ):
        raise InputError(
            f"{path.name} has formulas whose values were never calculated. "
            "Open it in a spreadsheet program and save it."
        )
    return sheets


def _load(path: Path, values: bool) -> dict[str, list[Row]]:
    try:
        import openpyxl
    except ImportError:
        raise InputError(
            f"Reading {path.name} needs the package openpyxl. Install it, or save the sheet as CSV."
        ) from None
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and drawings
            data = io.BytesIO(path.read_bytes())
            book = openpyxl.load_workbook(data, read_only=True, data_only=values)
            sheets = {sheet.title: list(_rows(sheet)) for sheet in book.worksheets}
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise InputError(f"{path.name} is damaged ({error}). Save it again.") from None
    return {name: rows for name, rows in sheets.items() if rows}


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs store a wrong size
    rows = sheet.iter_rows(values_only=True)
    for number, raw in zip(range(1, _LAST_ROW + 1), rows, strict=False):
        cells = [_cell(value) for value in raw[: limits.MAX_COLUMNS + 1]]
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            yield number, cells


def _cell(value: Any) -> Any:
    if isinstance(value, datetime.datetime):
        # A series filled in by adding 1/24 drifts by milliseconds.
        return (value + datetime.timedelta(seconds=0.5)).isoformat(" ", "seconds")
    if isinstance(value, datetime.timedelta):
        return "{}:{:02}".format(*divmod(round(value.total_seconds() / 60), 60))
    if isinstance(value, int | float):
        return value
    return "" if value is None else str(value).strip()


def _choose(
    sheets: dict[str, list[Row]], wanted: str | None, expect: tuple[str, ...], label: str
) -> str:
    if not sheets:
        raise InputError(f"{label} is empty. It needs a row of column names, then the data.")
    if wanted is not None:
        name = find_name(wanted, sheets)
        if name is None:
            raise InputError(
                f"{label} has no sheet {quote(wanted)}. {did_you_mean(wanted, sheets)}"
            )
        return name
    fitting = [
        name
        for name, rows in sheets.items()
        if header_score(rows[find_header(rows, expect)][1], expect)[0]
    ]
    fitting = fitting or list(sheets)
    if len(fitting) > 1:
        raise InputError(f"{label} has several sheets: {listing(map(quote, fitting))}. Name one.")
    return fitting[0]
