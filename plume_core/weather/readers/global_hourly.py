"""NOAA's global-hourly CSV (the Integrated Surface Database): UTC, with packed fields."""

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from ...schema.words import quote
from ...tables import Table
from ..records import Columns, Records, Station
from .clocks import read_clock
from .fixed import within
from .isd_lite import sky_fraction
from .screening import drop_impossible
from .source import Source
from .table import one_station

_ERRONEOUS = ("3", "7")  # quality codes
_TRACE = "2"  # the condition code of a rain field
_SUMMARIES = ("SOD", "SOM")  # of the day and the month


def recognises(source: Source) -> bool:
    return bool(source.table.find("WND") and source.table.find("DATE"))


def read(source: Source) -> Records:
    table = source.table
    if table.find("REPORT_TYPE"):
        table = table.take(~np.isin(table.text("REPORT_TYPE"), _SUMMARIES))
    one_station(table)
    clock = read_clock(table, ("DATE",), source.settings, utc_by_format=True, reports=True)
    calm = np.array([",C," in cell for cell in table.text("WND")])
    speed = within(_part(table, "WND", 3, quality=4), 0, 9998) / 10
    columns = Columns(
        wind_from_deg=within(_part(table, "WND", 0, quality=1), 0, 998),
        wind_speed_m_s=np.where(calm & np.isnan(speed), 0.0, speed),
        temperature_k=within(_part(table, "TMP", 0, quality=1), -9998, 9998) / 10 + 273.15,
        pressure_hpa=within(_part(table, "MA1", 2, quality=3), 0, 99998) / 10,
        cloud_fraction=_cloud(table),
        **_rain(table),
    )
    return drop_impossible(clock.records(source, table, columns, _station(table), reports=True))


def _part(table: Table, header: str, position: int, *, quality: int) -> Floats:
    """One number of a packed field; NaN where it is absent or marked as erroneous."""
    values = np.full(len(table), np.nan)
    for row, cell in enumerate(table.text(header) if table.find(header) else ()):
        if cell:
            parts = cell.split(",")
            try:
                values[row] = np.nan if parts[quality] in _ERRONEOUS else int(parts[position])
            except (ValueError, IndexError):
                raise InputError(
                    f"{table.place(row)}: {quote(cell)} is not a whole {header} field. Use the "
                    "file as NOAA gives it; a spreadsheet spoils these fields."
                ) from None
    return values


def _cloud(table: Table) -> Floats:
    """The total cover, or else that of the fullest layer."""
    total = sky_fraction(_part(table, "GF1", 0, quality=2))
    layers = [sky_fraction(_part(table, f"GA{n}", 0, quality=1)) for n in range(1, 7)]
    return np.where(np.isnan(total), np.fmax.reduce(layers), total)


def _rain(table: Table) -> dict[str, Floats]:
    """The hour's own depth, and the total of the shortest longer period."""
    hourly, total, period = np.full((3, len(table)), np.nan)
    for header in ("AA1", "AA2", "AA3", "AA4"):
        hours = within(_part(table, header, 0, quality=3), 1, 24)
        depth = within(_part(table, header, 1, quality=3), 0, 9998) / 10
        cells = table.text(header) if table.find(header) else [""] * len(table)
        trace = np.array([cell.split(",")[2:3] == [_TRACE] for cell in cells])
        depth = np.where(trace & np.isnan(depth), 0.0, depth)
        hourly = np.where((hours == 1) & np.isnan(hourly), depth, hourly)
        shorter = (hours > 1) & ~np.isnan(depth) & ~(period <= hours)
        total, period = np.where(shorter, (depth, hours), (total, period))
    return {"rain_mm_h": hourly, "rain_total_mm": total, "rain_period_h": period}


def _station(table: Table) -> Station:
    first = table.take(slice(0, 1))
    name = first.text("NAME")[0] if table.find("NAME") else ""
    if not (table.find("LATITUDE") and table.find("LONGITUDE")):
        return Station(name)
    return Station.at(name, first.numbers("LATITUDE")[0], first.numbers("LONGITUDE")[0])
