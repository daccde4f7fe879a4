"""Meteostat's hourly data: km/h, °C and mm, which the file itself does not state."""

import re
from dataclasses import replace

import numpy as np

from ..records import Records
from .clocks import read_clock
from .headers import Match, match_columns, time_headers
from .screening import drop_impossible
from .source import Source
from .table import one_station, read_columns

# Older bulk files have no header.
_BULK_ROW = re.compile(r"\d{4}-\d\d-\d\d,\d\d?(,-?[\d.]*){11}")
_BULK_HEADER = "date,hour,temp,dwpt,rhum,prcp,snow,wdir,wspd,wpgt,pres,tsun,coco\n"
_UNITS = {
    "wind_from_deg": ("wdir", "°"),
    "wind_speed_m_s": ("wspd", "km/h"),
    "temperature_k": ("temp", "°C"),
    "rain_mm_h": ("prcp", "mm"),
    "cloud_fraction": ("cldc", "oktas"),
}
# "wspd" and "wdir" alone are common names, also in files that are in m/s.
_OWN_NAMES = ("coco", "wpgt", "tsun", "rhum", "dwpt", "cldc")
# Cloud cover for the condition codes 1 to 27: clear, fair, cloudy and overcast; then fog, rain
# and snow; then showers and storms.
_COVER = np.array([0, 0.25, 0.75, 1, *[1] * 12, *[0.875] * 11])


def _is_bulk(source: Source) -> bool:
    return bool(source.head) and _BULK_ROW.fullmatch(source.head[0].strip()) is not None


def recognises(source: Source) -> bool:
    if _is_bulk(source):
        return True
    table = source.table
    own = sum(table.find(name) is not None for name in _OWN_NAMES)
    return bool(table.find("wspd") and table.find("wdir") and (own >= 2 or table.find("coco")))


def read(source: Source) -> Records:
    if _is_bulk(source):
        table = source.parse(_BULK_HEADER + source.text)
        table = replace(table, rows=table.rows - 1)
    else:
        table = source.table
    one_station(table)
    known = {
        key: Match(header, unit)
        for key, (name, unit) in _UNITS.items()
        if (header := table.find(name))
    }
    matches = match_columns(table, source.settings, known)
    clock = read_clock(
        table, time_headers(table, source.settings), source.settings, utc_by_format=True
    )
    columns = read_columns(table, matches)
    assumptions = [f"Wind speeds are in {matches['wind_speed_m_s'].unit}, as Meteostat gives them."]
    if not columns.has("cloud_fraction") and table.find("coco"):
        code = np.nan_to_num(table.numbers("coco"))
        coded = (code >= 1) & (code <= len(_COVER))
        columns["cloud_fraction"] = np.where(
            coded, _COVER[np.where(coded, code, 1).astype(int) - 1], np.nan
        )
        assumptions += ["Cloud cover follows from the weather condition code."] * int(coded.any())
    records = clock.records(source, table, columns)
    return drop_impossible(replace(records, assumptions=(*records.assumptions, *assumptions)))
