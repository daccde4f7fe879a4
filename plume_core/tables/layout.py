"""From rows of cells to a table: finds the header, and drops what is not data."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ..errors import InputError
from ..schema import limits
from ..schema.problems import Problems
from ..schema.words import squash
from .table import Table, as_text

Row = tuple[int, list[Any]]  # its number in the file, and its cells

SEARCHED_ROWS = 100
_VALUE = re.compile(r"[\d\s.,:;+\-/eETZ]*\d[\d\s.,:;+\-/eETZ]*")
_WKT = re.compile(r"[A-Za-z ]{5,25}\([\s(]*-?[\d.]+ -?\d")


def is_label(cell: Any) -> bool:
    """Whether a cell could be the name of a column."""
    if not isinstance(cell, str) or cell == "":
        return False
    return not _VALUE.fullmatch(cell[:40]) and not _WKT.match(cell)


def is_comment(cells: list[Any]) -> bool:
    """A name such as "#2 boiler" starts a full row, and a comment does not."""
    return as_text(cells[0]).startswith("#") and not any(
        cell != "" and not is_label(cell) for cell in cells[1:]
    )


def header_score(cells: list[Any], expect: Iterable[str]) -> tuple[int, bool, int]:
    """Greatest for the header: expected names count first, and then names of any kind."""
    labels = [squash(cell[:100]) for cell in cells if is_label(cell)]
    wanted = {squash(name) for name in expect}
    starts = tuple(name for name in wanted if len(name) > 3)
    hits = len({label for label in labels if label in wanted or label.startswith(starts)})
    several = sum(cell != "" for cell in cells) > 1
    # One hit is as likely to be in a title, or in a line about the station.
    return hits if hits > 1 else 0, several, len(labels)


def find_header(rows: Sequence[Row], expect: Iterable[str]) -> int:
    """The index of the header among `rows`, none of which is empty."""
    rows = rows[:SEARCHED_ROWS]
    usual = np.median([len(cells) for _, cells in rows[len(rows) // 2 :]])
    if usual == 1 and not any(header_score(cells, expect)[0] for _, cells in rows):
        return next((i for i, (_, cells) in enumerate(rows) if not is_comment(cells)), 0)
    scores = [header_score(cells, expect) for _, cells in rows]
    return scores.index(max(scores))


def build_table(rows: Sequence[Row], label: str, expect: Iterable[str], **options: Any) -> Table:
    if not rows:
        raise InputError(f"{label} is empty. It needs a row of column names, then the data.")
    start = find_header(rows, tuple(expect))
    header = rows[start][1]
    width = len(header)
    if width > limits.MAX_COLUMNS:
        raise InputError(f"{label} has {width:,} columns; the limit is {limits.MAX_COLUMNS:,}.")
    body = [row for row in rows[start + 1 :] if row[1] != header and not is_comment(row[1])]
    _refuse_long_rows(body, width, label)
    padded = (cells + [""] * (width - len(cells)) for _, cells in body)
    names = [" ".join(as_text(cell).split()) for cell in header]
    names[0] = names[0].lstrip("# ") or names[0]
    return Table(
        label=label,
        headers=tuple(names),
        columns=tuple(zip(*padded, strict=False))[:width] if body else ((),) * width,
        rows=np.array([number for number, _ in body], int),
        preamble=tuple([as_text(cell) for cell in cells] for _, cells in rows[:start]),
        **options,
    )


def _refuse_long_rows(body: Sequence[Row], width: int, label: str) -> None:
    problems = Problems()
    for number, cells in body:
        if len(cells) > width and any(cell != "" for cell in cells[width:]):
            problems.add(
                f"{label}, row {number}",
                f"it has more cells than the header's {width}, so its values may have shifted. "
                "Put quotes round any value that holds the separator, such as a decimal comma.",
            )
    problems.raise_any()
