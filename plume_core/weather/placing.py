"""From a file's rows to one row for every hour that the file spans."""

import numpy as np

from ..arrays import Floats, Ints
from ..errors import InputError
from .records import HOUR, Columns, Records

_LONGEST_SPAN = 100 * 8766 * HOUR
_LONGEST_STEP = 6 * HOUR
_WIND = ("wind_speed_m_s", "wind_from_deg")


def place_on_hours(records: Records) -> tuple[Ints, Columns]:
    """Each hour's end on the file's clock, and its values. An hour without a row is NaN."""
    order = np.argsort(records.time, kind="stable")
    time, columns = records.time[order], records.columns.pick(order)
    step = _check_times(records, time, records.lines[order])
    minute = time.astype(int)
    # Rows at half past, as from a zone half an hour off UTC, mark the hours themselves.
    phase = minute[0] % 60 if len(set(minute % 60)) == 1 and minute[0] % 15 == 0 else 0
    hour = -((phase - minute) // 60)
    index = hour - hour[0]
    if records.reports:
        hourly = _pick_reports(columns, index, minute % 60)
    else:
        if records.rain_is_depth and step is not None and step != HOUR:
            columns["rain_mm_h"] = columns["rain_mm_h"] * (HOUR / step)
        hourly = _average(columns, index)
    if "rain_total_mm" in hourly:
        hourly["rain_mm_h"] = _spread_rain(hourly)
    return (60 * np.arange(hour[0], hour[-1] + 1) + phase).astype("datetime64[m]"), hourly


def _check_times(records: Records, time: Ints, lines: Ints) -> np.timedelta64 | None:
    """Refuse times that cannot be a series of hours, and return their usual step."""
    name, steps = records.path.name, np.diff(time)
    if not records.reports and (steps.astype(int) == 0).any():
        row = steps.argmin()
        raise InputError(
            f"{name}: rows {lines[row]} and {lines[row + 1]} overlap: both are for {time[row]}. "
            "Keep one row for each time, or set time_zone if the clock follows summer time."
        )
    if time[-1] - time[0] > _LONGEST_SPAN:
        raise InputError(
            f"{name}: the times run from {time[0]} (row {lines[0]}) to {time[-1]} "
            f"(row {lines[-1]}), over 100 years. Correct the wrong date."
        )
    if len(steps) < 3:
        return None
    lengths, counts = np.unique(steps, return_counts=True)
    if lengths[0] > _LONGEST_STEP * 3:
        raise InputError(
            f"{name}: its rows are {lengths[0] / HOUR:g} hours or more apart. Plume needs hourly "
            "weather; a daily mean hides the turning of the wind."
        )
    usual = lengths[counts.argmax()]
    # A record with many gaps still has hourly rows.
    return HOUR if usual > HOUR and HOUR in lengths else usual


def _average(columns: Columns, index: Ints) -> Columns:
    """Means over each hour; the direction is that of the mean unit vector."""
    size = index[-1] + 1
    if (np.diff(index) > 0).all():
        return Columns({name: _scatter(values, index, size) for name, values in columns.items()})

    def mean(values: Floats) -> Floats:
        known = ~np.isnan(values)
        count = np.bincount(index[known], minlength=size)
        return np.bincount(index[known], values[known], size) / np.where(count, count, np.nan)

    hourly = Columns({name: mean(values) for name, values in columns.items()})
    angle = np.radians(np.where(columns["wind_speed_m_s"] > 0, columns["wind_from_deg"], np.nan))
    bearing = np.degrees(np.arctan2(mean(np.sin(angle)), mean(np.cos(angle))))
    hourly["wind_from_deg"] = bearing.round(6) % 360
    hourly["stability"] = hourly["stability"].round()
    inverse = mean(1 / columns["obukhov_length_m"])
    hourly["obukhov_length_m"] = 1 / np.where(inverse == 0, 1e-9, inverse)
    return hourly


def _scatter(values: Floats, index: Ints, size: int) -> Floats:
    placed = np.full(size, np.nan)
    placed[index] = values
    return placed


def _pick_reports(columns: Columns, index: Ints, minute: Ints) -> Columns:
    """Each hour's routine report, with what it lacks from the hour's latest other report.

    Reports are not added or averaged: special ones repeat the hour's rain, and are sent in
    unusual weather.
    """
    counts = np.bincount(minute, minlength=60)
    # Of two routine reports an hour, the later one closes the hour's rain.
    routine = max(np.flatnonzero(counts > 0.8 * counts.max()), key=lambda m: m or 60)
    preference = np.lexsort((minute == routine, index))

    def pick(values: Floats, known: Floats) -> Floats:
        rows = preference[~np.isnan(known[preference])]
        best = rows[np.append(np.diff(index[rows]) > 0, True)] if len(rows) else rows
        return _scatter(values[best], index[best], index[-1] + 1)

    hourly = Columns({name: pick(values, values) for name, values in columns.items()})
    for name in _WIND:  # speed and direction come from one report
        hourly[name] = pick(columns[name], columns["wind_speed_m_s"])
    return hourly


def _spread_rain(hourly: Columns) -> Floats:
    """Hourly rain, with totals of longer periods shared among the hours that lack their own."""
    rain = hourly["rain_mm_h"]
    total, period = hourly.pop("rain_total_mm"), hourly.pop("rain_period_h")
    if np.isnan(rain).mean() < 0.5:  # an hourly gauge is trusted over totals that overlap it
        return rain
    ends = np.flatnonzero(~np.isnan(total) & (period >= 1))
    for end in ends[np.argsort(period[ends], kind="stable")]:
        hours = rain[max(end + 1 - int(period[end]), 0) : end + 1]
        unknown = np.isnan(hours)
        if unknown.any():
            hours[unknown] = max(total[end] - np.nansum(hours), 0) / unknown.sum()
    return rain
