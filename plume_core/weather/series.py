"""Files' records on one hourly axis in local standard time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Ints
from ..errors import InputError
from .hours import Calendar
from .notes import Notes
from .records import HOUR, Columns, Records

_LONGEST_SPAN_H = 100 * 8766


@dataclass(frozen=True, kw_only=True)
class Series:
    """Every hour that the files span, in order; an hour without a record is all NaN."""

    end: Ints  # datetime64[m], local standard time
    columns: Columns
    utc_offset_h: float
    typical_year: bool

    @property
    def calm(self) -> Bools:
        return self.columns["wind_speed_m_s"] == 0

    @property
    def usable(self) -> Bools:
        return (self.columns["wind_speed_m_s"] > 0) & ~np.isnan(self.columns["wind_from_deg"])

    @property
    def missing(self) -> Bools:
        return ~(self.calm | self.usable)

    @property
    def slot(self) -> Ints:
        """Whole hours from the first day's midnight to the start of each hour."""
        start = self.end - HOUR
        return (start - start[0].astype("datetime64[D]")) // HOUR

    def calendar(self, hours: Bools) -> Calendar:
        day = (self.end[hours] - HOUR).astype("datetime64[D]")
        year = day.astype("datetime64[Y]")
        return Calendar(
            slot=self.slot[hours],
            year=(np.full_like(year, year[0]) if self.typical_year else year).astype(int) + 1970,
            month=day.astype("datetime64[M]").astype(int) % 12 + 1,
            day_of_year=(day - year).astype(int) + 1,
            weekday=(day.astype(int) + 3) % 7,  # 1 January 1970 was a Thursday
            end=self.end[hours],
            utc_offset_h=self.utc_offset_h,
        )


def minutes(hours: float) -> np.timedelta64:
    return np.timedelta64(round(60 * hours), "m")


def join(files: Sequence[Records], utc_offset_h: float, notes: Notes) -> Series:
    """One series from one or several files. Time between two files is not counted as missing."""
    if len(files) > 1 and (typical := next((f for f in files if f.typical_year), None)):
        raise InputError(
            f"{typical.path.name} is a typical year, made of months from several years, so it "
            "cannot be joined with other files. Give it alone."
        )
    parts = sorted(
        ((*_hourly(records, utc_offset_h, notes), records) for records in files),
        key=lambda part: part[0][0],
    )
    for (earlier, _, first), (later, _, second) in zip(parts, parts[1:], strict=False):
        if later[0] < earlier[-1] + HOUR:
            raise InputError(
                f"{first.path.name} and {second.path.name} overlap: both cover the hour ending "
                f"{later[0]} (local standard time). Remove the repeated hours from one of them."
            )
    names = {name for _, columns, _ in parts for name in columns}
    return Series(
        end=np.concatenate([end for end, _, _ in parts]),
        columns=Columns({n: np.concatenate([part[1][n] for part in parts]) for n in names}),
        utc_offset_h=utc_offset_h,
        typical_year=files[0].typical_year,
    )


def _hourly(records: Records, utc_offset_h: float, notes: Notes) -> tuple[Ints, Columns]:
    first = records.time.min()
    index = (records.time - first) // HOUR
    _check_hours(records, index)
    columns = Columns()
    for name, values in records.columns.items():
        columns[name] = np.full(index.max() + 1, np.nan)
        columns[name][index] = values
    if not records.clock_is_local:
        first = first + minutes(utc_offset_h - (records.clock_offset_h or 0))
    return first + np.arange(index.max() + 1) * HOUR, columns


def _check_hours(records: Records, index: Ints) -> None:
    order = np.argsort(index, kind="stable")
    lines, time = records.lines[order], records.time[order]
    repeated = np.flatnonzero(np.diff(index[order]) == 0)
    if len(repeated):
        row = repeated[0]
        raise InputError(
            f"{records.path.name}: lines {lines[row]} and {lines[row + 1]} overlap: both are for "
            f"the hour ending {time[row]}. Keep one row for each hour."
        )
    if index.max() > _LONGEST_SPAN_H:
        raise InputError(
            f"{records.path.name}: the times run from {time[0]} (line {lines[0]}) to {time[-1]} "
            f"(line {lines[-1]}), over 100 years. Correct the wrong date."
        )
