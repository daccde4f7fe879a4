"""Any table of hours, in CSV or a workbook. Plume's own CSV is one whose headers are its keys."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from ...schema.check import is_infinite
from ...schema.problems import Problems
from ...schema.words import listing, misspelled, quote, squash
from ...tables import Table
from ..directions import compass_bearings
from ..records import PASQUILL_CLASSES, Columns, Records
from .clocks import read_clock
from .headers import QUANTITIES, RAIN_DEPTHS, Match, match_columns, stated_columns, time_headers
from .screening import LIMITS, impossible, refuse_impossible
from .source import Source

_MISSING_WORDS = ("M", "missing")
_CALM_WORDS = ("calm", "c")
_VARIABLE_WORDS = ("vrb", "var", "variable")
# What loggers write for "no value". These count only where they cannot be a reading ...
_CODES = (-9, -99, -99.9, -999, -999.9, 99, 99.9, 888, 990, 999, 999.9, -6999, 6999, 7999)
# ... and these everywhere.
_SURE_CODES = (-9999, -9999.9, -99999, 9999, 9999.9)
_OWN_SURE_CODES: dict[str, tuple[float, ...]] = {
    "wind_speed_m_s": (*_SURE_CODES, 99, 99.9),
    # A length of 9999 is the usual way to write "neutral".
    "obukhov_length_m": tuple(code for code in _SURE_CODES if code < 0),
}
_NIGHT_OFFSET = -30  # [W/m²] that a pyranometer may read in the dark


def recognises(source: Source) -> bool:
    return True


def read(source: Source) -> Records:
    table, settings = source.table, source.settings
    matches = match_columns(table, settings)
    one_station(table)
    clock = read_clock(table, time_headers(table, settings), settings)
    records = clock.records(source, table, read_columns(table, matches))
    rain = matches.get("rain_mm_h")
    read_as = [
        f"{quote(match.header)} as {LIMITS[key].label.lower()}"
        for key, match in matches.items()
        if match.header != key
    ]
    told = [f"Columns were read: {listing(read_as, most=12)}."] if read_as else []
    return refuse_impossible(
        replace(
            records,
            rain_is_depth=rain is not None and rain.unit in RAIN_DEPTHS,
            direction_step_deg=_compass_step(table, matches),
            assumptions=(*told, *records.assumptions),
            warnings=(*records.warnings, *_near_misses(table, matches, settings)),
        )
    )


def _near_misses(
    table: Table, matches: Mapping[str, Match], settings: Mapping[str, Any]
) -> list[str]:
    """A misspelled header would pass unnoticed, since what is missing gets derived."""
    used = {match.header for match in matches.values()}
    wanted = QUANTITIES.keys() - matches.keys() - stated_columns(settings).keys()
    return [
        f"{table.label}: the column {quote(header)} is not used. If it holds {key}, rename it."
        for header in table.headers
        if header not in used and (key := misspelled(header, sorted(wanted - {"pressure_hpa"})))
    ]


def one_station(table: Table) -> str:
    """The station's name. Rows of several stations would be mixed into one false record."""
    header = table.find("station", "station_id", "location_id")
    spellings = dict.fromkeys(table.text(header)) if header else {}
    names = list({squash(name): name for name in spellings if squash(name)}.values())
    if len(names) > 1:
        raise InputError(f"{table.label} holds several stations: {listing(names)}. Keep one.")
    return "".join(names)


def read_columns(table: Table, matches: Mapping[str, Match]) -> Columns:
    """The matched columns in Plume's units, with codes for "missing" as NaN."""
    problems = Problems()
    columns = Columns(wind_speed_m_s=np.full(len(table), np.nan))
    for key, match in matches.items():
        if key == "stability":
            columns[key] = read_stability(table, match.header, problems)
        else:
            columns[key] = _measured(table, key, match, problems)
    problems.raise_any()
    speed = matches.get("wind_speed_m_s")
    if speed and speed.height:
        columns["wind_height_m"] = columns.filled("wind_height_m", speed.height)
    if "wind_from_deg" in matches:
        calm = np.isin(_lower(table, matches["wind_from_deg"].header), _CALM_WORDS)
        columns["wind_speed_m_s"][calm & np.isnan(columns["wind_speed_m_s"])] = 0.0
    return columns


def read_stability(table: Table, header: str, problems: Problems) -> Floats:
    """Letters only: some traditions number the classes from the stable end, others not."""
    classes = {letter: float(n) for n, letter in enumerate(PASQUILL_CLASSES.lower())}
    classes |= {"g": classes["f"]} | dict.fromkeys(
        ("", "na", "n/a", "nan", "null", "-", "m"), np.nan
    )
    cells = _lower(table, header)
    for row in np.flatnonzero(~np.isin(cells, list(classes))).tolist():
        problems.add(
            table.place(row),
            f"{quote(table.text(header)[row])} is not a Pasquill class. Write A to F.",
        )
    return np.array([classes.get(cell, np.nan) for cell in cells])


def _lower(table: Table, header: str) -> Floats:
    return np.array([cell.lower() for cell in table.text(header)], object)


def _measured(table: Table, key: str, match: Match, problems: Problems) -> Floats:
    worded = _worded(table, key, match.header)
    raw = table.numbers(match.header, (*_MISSING_WORDS, *worded), problems)
    scale, offset = QUANTITIES[key].units[match.unit or ""]
    values = raw * scale + offset
    sure = _OWN_SURE_CODES.get(key, _SURE_CODES)
    values[np.isin(raw, sure) | (np.isin(raw, _CODES) & impossible(values, LIMITS[key]))] = np.nan
    if key == "solar_radiation_w_m2":
        values[(raw < 0) & (raw * scale > _NIGHT_OFFSET)] = 0.0
    if match.unit == "oktas":
        values[raw == 9] = 1.0  # the sky is hidden
    if key == "friction_velocity_m_s":
        values[values == 0] = np.nan  # as written in calms
    if worded:
        cells = table.text(match.header)
        values = np.array(
            [worded.get(cell, value) for cell, value in zip(cells, values, strict=True)]
        )
    return values


def _worded(table: Table, key: str, header: str) -> dict[str, float]:
    """The column's cells that are words with a meaning, and their values."""
    if infinity := LIMITS[key].infinity:
        return {cell: infinity for cell in set(table.text(header)) if is_infinite(cell)}
    cells = [cell for cell in set(table.text(header)) if cell[:1].isalpha()]
    if key == "wind_speed_m_s":
        return {cell: 0.0 for cell in cells if cell.lower() in _CALM_WORDS}
    if key == "rain_mm_h":
        return {cell: 0.0 for cell in cells if cell.lower() in ("t", "tr", "trace")}
    if key != "wind_from_deg":
        return {}
    return {
        cell: bearing
        for cell, bearing in zip(cells, compass_bearings(cells), strict=True)
        if not np.isnan(bearing) or cell.lower() in (*_CALM_WORDS, *_VARIABLE_WORDS)
    }


def _compass_step(table: Table, matches: Mapping[str, Match]) -> float | None:
    """Directions written as several compass points stand for sectors, however short the record."""
    if "wind_from_deg" not in matches:
        return None
    named = np.array(
        list(_worded(table, "wind_from_deg", matches["wind_from_deg"].header).values())
    )
    named = named[~np.isnan(named)]
    if len(named) < 3:
        return None
    return 22.5 if (named % 45).any() else 45.0
