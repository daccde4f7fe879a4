"""The time columns of a table, brought to one clock without summer time."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...errors import InputError
from ...schema.words import quote
from ...tables import Table
from ..records import HOUR, Columns, Records, Station
from .fixed import hour_ends
from .source import Source

_ZONE_IN_HEADER = re.compile(
    r"(?<![a-z])(?:utc|gmt)(?![a-z])(?:\s*(?P<sign>[+-])\s*(?P<hours>[01]?\d):?(?P<minutes>\d\d)?)?"
)
_DAY = 24 * HOUR
_SUMMER_DAYS = (100, 250)  # the shortest and longest that summer time lasts anywhere
_UNIX_SECONDS = (1e8, 1.9e9)  # 1973 to 2030; higher numbers are dates such as 2023123123


@dataclass(frozen=True)
class Clock:
    time: Ints  # datetime64[m]
    span: tuple[str, str]
    offset_h: float | None  # as in `Records`
    standard_offset_h: float | None = None
    stamped: bool = False  # the times carry their own offset
    assumptions: tuple[str, ...] = ()

    def records(
        self,
        source: Source,
        table: Table,
        columns: Columns,
        station: Station | None = None,
        reports: bool = False,
    ) -> Records:
        return Records(
            path=source.path,
            time=self.time,
            lines=table.rows,
            columns=columns,
            clock_offset_h=self.offset_h,
            standard_offset_h=self.standard_offset_h,
            station=station or Station(),
            span=self.span,
            reports=reports,
            rain_is_depth=True,
            assumptions=self.assumptions,
        )


def read_clock(
    table: Table,
    headers: tuple[str, ...],
    settings: Mapping[str, Any],
    *,
    utc_by_format: bool = False,
    reports: bool = False,
) -> Clock:
    """`headers` name a time; a date and a time of day; or year, month, day, hour and minute."""
    if not len(table):
        raise InputError(f"{table.label} has a header but no rows of weather.")
    written, offsets = _written(table, headers, settings.get("day_first"))
    clock = Clock(written, (str(written.min()), str(written.max())), 0.0)
    if not np.isnan(offsets).all():
        return _stamped(clock, offsets, table)
    if zone := _ZONE_IN_HEADER.search(" ".join(headers).lower().replace("−", "-")):
        east = int(zone["hours"] or 0) + int(zone["minutes"] or 0) / 60
        return _stamped(clock, np.full(len(table), -east if zone["sign"] == "-" else east), table)
    if settings.get("time_zone"):
        return _in_zone(clock, settings["time_zone"])
    summer = None if reports else _summer_rows(written)
    if summer is not None:
        text = "The clock skips and repeats an hour, so it is taken as local, with summer time."
        return replace(clock, time=written - summer * HOUR, offset_h=None, assumptions=(text,))
    if utc_by_format:
        return replace(clock, assumptions=("The times are UTC; set time_zone if they are not.",))
    if settings.get("utc_offset_h") is not None:
        return replace(clock, offset_h=None)
    text = "The times are UTC; if they are local, set utc_offset_h or time_zone."
    return replace(clock, assumptions=(text,))


def standard_offset(zone: str, time: np.datetime64) -> float:
    """Hours by which a zone's winter time is ahead of UTC, in the year of `time`."""
    try:
        rules = ZoneInfo(zone)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(
            f"[weather] time_zone {quote(zone)} is not known. Give a name such as Europe/Rome."
        ) from None
    year = int(time.astype("datetime64[Y]").astype(int)) + 1970
    return min(rules.utcoffset(datetime(year, month, 1)).total_seconds() for month in (1, 7)) / 3600  # type: ignore[union-attr]


def _written(table: Table, headers: tuple[str, ...], day_first: bool | None) -> tuple[Ints, Floats]:
    no_offsets = np.full(len(table), np.nan)
    if len(headers) >= 4:
        year, month, day, hour, *minute = (table.numbers(header) for header in headers)
        time = hour_ends(table.label, table.rows, (year, month, day, hour))
        return time + np.clip(np.nan_to_num(sum(minute)), 0, 60).astype(int), no_offsets
    texts = table.text(headers[0])
    if all(map(_is_unix_time, texts)):
        return (texts.astype(np.int64) // 60).astype("datetime64[m]"), np.zeros(len(table))
    seconds, offsets = table.times(headers[0], headers[1] if headers[1:] else None, day_first)
    # A spreadsheet's 01:00 is often 00:59:59.
    return (seconds + np.timedelta64(30, "s")).astype("datetime64[m]"), offsets


def _is_unix_time(text: str) -> bool:
    return text.isascii() and text.isdecimal() and _UNIX_SECONDS[0] < float(text) < _UNIX_SECONDS[1]


def _stamped(clock: Clock, offsets: Floats, table: Table) -> Clock:
    if np.isnan(offsets).any():
        raise InputError(
            f"{table.place(int(np.isnan(offsets).argmax()))}: this time has no offset from UTC, "
            "though others have. Give all of them one, or none."
        )
    utc = clock.time - np.round(60 * offsets).astype(int)
    # Times that are all in UTC say nothing of the local zone.
    standard = float(offsets.min()) if offsets.any() else None
    return replace(clock, time=utc, standard_offset_h=standard, stamped=True)


def _in_zone(clock: Clock, zone: str) -> Clock:
    standard = standard_offset(zone, clock.time[0])
    rules, time = ZoneInfo(zone), clock.time
    # Where the clock is put back, the rows after the turn are the second of their kind.
    forward = slice(None) if time[0] <= time[-1] else slice(None, None, -1)
    reached = np.maximum.accumulate(time[forward])
    second = np.append(False, time[forward][1:] <= reached[:-1])[forward]
    offsets = [
        moment.replace(tzinfo=rules, fold=int(fold)).utcoffset().total_seconds() // 60
        for moment, fold in zip(time.astype(datetime), second, strict=True)
    ]
    return replace(clock, time=time - np.array(offsets, int), standard_offset_h=standard)


def _summer_rows(time: Ints) -> Bools | None:
    """The rows in summer time, if the clock plainly skips an hour and later repeats one."""
    if time[0] > time[-1]:
        reversed_rows = _summer_rows(time[::-1])
        return None if reversed_rows is None else reversed_rows[::-1]
    steps = np.diff(time)
    if len(steps) < 2:
        return None
    usual = np.sort(steps)[len(steps) // 2]
    day = time[1:].astype("datetime64[D]")
    # Clocks change in the small hours, from Friday to Sunday.
    possible = (time[1:] - day <= 4 * HOUR) & ((day.astype(int) + 3) % 7 >= 4)
    skips = np.flatnonzero(possible & (steps == usual + HOUR)) + 1
    repeats = np.flatnonzero(possible & (steps == usual - HOUR)) + 1
    if not (len(skips) and len(repeats)):
        return None
    summer = np.zeros(len(time), bool)
    for repeat in repeats:
        days = (time[repeat] - time[skips]) / _DAY
        starts = skips[(days > _SUMMER_DAYS[0]) & (days < _SUMMER_DAYS[1])]
        from_the_start = not len(starts) and (time[repeat] - time[0]) / _DAY < _SUMMER_DAYS[1]
        if len(starts) != 1 and not from_the_start:
            return None
        summer[0 if from_the_start else starts[0] : repeat] = True
    days = (time[skips] - time[repeats[-1]]) / _DAY
    last = skips[(days > 365 - _SUMMER_DAYS[1]) & (days < 365 - _SUMMER_DAYS[0])]
    if len(last) > 1:
        return None
    summer[last[0] if len(last) else len(time) :] = True
    return summer
