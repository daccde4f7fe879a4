"""Open-Meteo's CSV export: a block about the place, then one for each time step.

Its headers state every unit and height, so they are matched like those of any table.
"""

import re
from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...schema.numbers import read_number
from ...schema.words import squash
from ...tables import Table
from ..records import Records, Station
from .clocks import read_clock, standard_offset
from .headers import match_columns, time_headers
from .screening import drop_impossible
from .source import Source
from .table import one_station, read_columns

_BLOCK_HEADER = re.compile(r'\s*"?(location_id"?[,;\t]"?)?time\b', re.IGNORECASE)


def recognises(source: Source) -> bool:
    above = source.head[:5] if source.text else [" ".join(row) for row in source.table.preamble]
    return any("utcoffsetseconds" in squash(line) for line in above)


def read(source: Source) -> Records:
    table = source.parse(_longest_block(source.text)) if source.text else source.table
    one_station(table)
    about = _about(table)
    seconds = _number(about.get("utcoffsetseconds"))
    if seconds is None or abs(seconds) > 14 * 3600:
        raise InputError(
            f"{source.name} lacks the utc_offset_seconds that Open-Meteo puts above the table. "
            'Download it again, or set format = "csv".'
        )
    matches = match_columns(table, source.settings)
    clock = read_clock(
        table,
        time_headers(table, source.settings),
        {**source.settings, "time_zone": None},
        utc_by_format=True,
    )
    zone = about.get("timezone", "GMT")
    # One offset holds for the whole file, even if it is a summer one.
    clock = replace(
        clock,
        offset_h=clock.offset_h if clock.stamped else seconds / 3600,
        standard_offset_h=None if zone in ("GMT", "UTC") else _standard(zone, clock.time, seconds),
        assumptions=(),
    )
    station = Station.at("", _number(about.get("latitude")), _number(about.get("longitude")))
    records = clock.records(source, table, read_columns(table, matches), station)
    return drop_impossible(replace(records, direction_step_deg=0))


def _standard(zone: str, time: np.ndarray, seconds: float) -> float:
    try:
        return standard_offset(zone, time[0])
    except InputError:
        return seconds / 3600


def _longest_block(text: str) -> str:
    """The text with the current and daily blocks blanked, so that line numbers hold."""
    lines = text.split("\n")
    starts = [number for number, line in enumerate(lines) if _BLOCK_HEADER.match(line)]
    if len({lines[start] for start in starts}) < 2:
        return text
    blocks = zip(starts, [*starts[1:], len(lines)], strict=True)
    start, end = max(blocks, key=lambda block: block[1] - block[0])
    return "\n".join(lines[: starts[0]] + [""] * (start - starts[0]) + lines[start:end])


def _about(table: Table) -> dict[str, str]:
    for names, values in zip(table.preamble, table.preamble[1:], strict=False):
        if "utcoffsetseconds" in map(squash, names):
            return dict(zip(map(squash, names), values, strict=False))
    return {}


def _number(text: str | None) -> float | None:
    return None if text is None else read_number(text, "," if "," in text else ".")
