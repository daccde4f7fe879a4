"""A table of cells that remembers where each came from."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Floats, Ints
from ..errors import InputError
from ..schema.problems import Problems
from ..schema.words import did_you_mean, find_name, quote, squash
from .numbers import Style, read_numbers, style_of
from .times import read_times


@dataclass(frozen=True, kw_only=True, eq=False)
class Table:
    label: str  # names the file in messages
    headers: tuple[str, ...]
    columns: tuple[Sequence[Any], ...]  # text, or numbers where the file itself has types
    rows: Ints  # each row's number, as an editor or a spreadsheet shows it
    preamble: tuple[list[str], ...] = ()  # the rows above the header
    decimal: str | None = None  # as the user stated it
    comma_separated: bool = False
    geometry: Any = field(default=None, repr=False)  # an array of shapely geometries
    crs: str | None = None

    def __len__(self) -> int:
        return len(self.rows)

    def place(self, index: int) -> str:
        return f"{self.label}, row {self.rows[index]}"

    def find(self, *names: str) -> str | None:
        """The header that spells the first of `names` found, in any case and punctuation."""
        for name in names:
            if (header := find_name(name, self.headers)) is not None:
                alike = [other for other in self.headers if squash(other) == squash(header)]
                if name not in alike and len(alike) > 1:
                    raise self._repeated(header)
                return header
        return None

    def require(self, name: str) -> str:
        header = self.find(name)
        if header is None:
            advice = did_you_mean(name, filter(None, self.headers))
            raise InputError(f"{self.label} has no column {quote(name)}. {advice}")
        return header

    def take(self, rows: Any) -> "Table":
        """The rows picked by a mask or an array of indices."""
        picked = np.arange(len(self))[rows]
        table = replace(
            self,
            columns=tuple([column[index] for index in picked] for column in self.columns),
            rows=self.rows[picked],
            geometry=None if self.geometry is None else self.geometry[picked],
        )
        table.__dict__["_style"] = self._style
        return table

    def cells(self, name: str) -> Sequence[Any]:
        header = self.require(name)
        if self.headers.count(header) > 1:
            raise self._repeated(header)
        return self.columns[self.headers.index(header)]

    def text(self, name: str) -> Floats:
        """An array of strings, "" where a cell is empty."""
        return np.array([as_text(cell) for cell in self.cells(name)], dtype=object)

    def numbers(
        self, name: str, missing: Iterable[str] = (), problems: Problems | None = None
    ) -> Floats:
        """Floats, NaN where a cell is empty, says "NA" or the like, or is one of `missing`.

        Bad cells are added to `problems`, or else raised together.
        """
        values, faults = read_numbers(self.cells(name), missing, self._style)
        self._report(name, faults, problems)
        return values

    def times(
        self, name: str, clock: str | None = None, day_first: bool | None = None
    ) -> tuple[Ints, Floats]:
        """Times as written (datetime64[s]), and their offsets from UTC in hours or NaN.

        `clock` names a column with the time of day, where that stands apart from the date.
        """
        clocks = None if clock is None else self.text(clock)
        times, offsets, faults = read_times(self.text(name), clocks, day_first)
        self._report(name, faults, None)
        return times, offsets

    @cached_property
    def _style(self) -> Style:
        if self.decimal:
            return Style(stated=self.decimal)
        sample = (cell for column in self.columns for cell in column[:500])
        return replace(style_of(sample), comma_separated=self.comma_separated)

    def _report(self, name: str, faults: dict[int, str], problems: Problems | None) -> None:
        found = Problems() if problems is None else problems
        for index, fault in faults.items():
            found.add(self.place(index), f"in column {quote(name)}, {fault}")
        if problems is None:
            found.raise_any()

    def _repeated(self, header: str) -> InputError:
        return InputError(f"{self.label} has two columns called {quote(header)}. Rename one.")


def as_text(cell: Any) -> str:
    if isinstance(cell, str):
        return cell
    if cell is None or cell != cell:
        return ""
    return str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)
