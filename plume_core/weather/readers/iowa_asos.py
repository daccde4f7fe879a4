"""Airport reports from the Iowa Environmental Mesonet. A column's name sets its unit."""

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...errors import InputError
from ...schema.units import convert
from ...tables import Table
from ..records import Columns, Records, Station
from .clocks import read_clock
from .screening import drop_impossible
from .source import Source
from .table import one_station

_MISSING = ("M", "null")
_TRACE = "T"
# For each quantity, its unit here and the service's columns with theirs.
_COLUMNS = {
    "wind_from_deg": ("°", {"drct": "°"}),
    "wind_speed_m_s": ("m/s", {"sknt": "knots", "sped": "mph"}),
    "temperature_k": ("K", {"tmpc": "°C", "tmpf": "°F"}),
    "rain_mm_h": ("mm/h", {"p01m": "mm/h", "p01i": "in/h"}),
}
# The middle of each class of cover. VV is a sky hidden by fog or snow.
_OKTAS = {
    "CLR": 0,
    "SKC": 0,
    "NSC": 0,
    "NCD": 0,
    "FEW": 1.5,
    "SCT": 3.5,
    "BKN": 6,
    "OVC": 8,
    "VV": 8,
}


def recognises(source: Source) -> bool:
    return bool(source.table.find("valid") and source.table.find("drct", "sknt", "sped"))


def read(source: Source) -> Records:
    table = source.table
    name = one_station(table)
    if not (table.find("drct") and table.find("sknt", "sped")):
        raise InputError(
            f"{source.name} lacks the wind. Download it again with the columns drct and sknt."
        )
    clock = read_clock(table, ("valid",), source.settings, utc_by_format=True, reports=True)
    columns = Columns(cloud_fraction=_cloud(table))
    for key, (base, units) in _COLUMNS.items():
        column = next((column for column in units if table.find(column)), None)
        if column:
            values = table.numbers(column, missing=(*_MISSING, _TRACE))
            values = np.where(table.text(column) == _TRACE, 0.0, values)
            columns[key] = convert(values, units[column], base)
    columns["rain_mm_h"] = np.where(_is_routine(clock.time), columns["rain_mm_h"], np.nan)
    station = Station(name)
    if table.find("lat") and table.find("lon"):
        station = Station.at(name, *(table.numbers(c, _MISSING)[0] for c in ("lat", "lon")))
    return drop_impossible(clock.records(source, table, columns, station, reports=True))


def _is_routine(time: Ints) -> Bools:
    """Reports at their month's usual minutes. The others hold the rain of part of an hour."""
    month = np.unique(time.astype("datetime64[M]"), return_inverse=True)[1]
    minute = time.astype(int) % 60
    counts = np.zeros((month.max() + 1, 60))
    np.add.at(counts, (month, minute), 1)
    return counts[month, minute] > counts.max(axis=1)[month] / 3


def _cloud(table: Table) -> Floats:
    """Each layer's cover includes those below it, so the fullest is the total."""
    cover = np.full(len(table), np.nan)
    for header in filter(table.find, ("skyc1", "skyc2", "skyc3", "skyc4")):
        cover = np.fmax(cover, [_OKTAS.get(cell.upper(), np.nan) for cell in table.text(header)])
    return cover / 8
