"""Which column of a table holds which quantity, and in which unit.

A unit comes from the header or from the user. It is never guessed from the values.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from ...errors import InputError
from ...schema.units import UNITS, Conversion, find_unit
from ...schema.weather import SPEED_UNITS
from ...schema.words import did_you_mean, listing, quote, squash, words
from ...tables import Table
from .screening import LIMITS


@dataclass(frozen=True)
class Match:
    header: str
    unit: str | None  # None while it is not known
    height: float | None = None  # of the instrument, where the header tells it


@dataclass(frozen=True)
class Quantity:
    names: str  # what headers call it, without spaces, the likeliest first
    units: Mapping[str, Conversion]
    unstated: str | None = None  # the unit that goes without saying


def _scales(scales: Mapping[str, float]) -> dict[str, Conversion]:
    return {unit: Conversion(scale) for unit, scale in scales.items()}


_SPEEDS = {unit: UNITS["m/s"][unit] for unit in SPEED_UNITS}
_LENGTHS = {unit: UNITS["m"][unit] for unit in ("m", "km", "ft")}
RAIN_DEPTHS = ("mm", "in")

QUANTITIES = {
    "wind_from_deg": Quantity(
        "windfrom winddirection winddir wdir wd direction dir windrichtung directionduvent",
        _scales({"°": 1, "tens of degrees": 10}),
        "°",
    ),
    "wind_speed_m_s": Quantity(
        "windspeed wspd ws speed windvelocity wind windgeschwindigkeit vitesseduvent", _SPEEDS
    ),
    "wind_height_m": Quantity("windheight anemometerheight", _LENGTHS),
    "stability": Quantity(
        "stability stabilityclass pasquill pasquillclass pgclass", _scales({"": 1}), ""
    ),
    "obukhov_length_m": Quantity("obukhovlength moninobukhovlength", _LENGTHS),
    "friction_velocity_m_s": Quantity("frictionvelocity ustar", _SPEEDS),
    "mixing_height_m": Quantity("mixingheight boundarylayerheight mixingdepth pblh blh", _LENGTHS),
    "temperature_k": Quantity(
        "temperature airtemperature airtemp tempair temp drybulbtemperature drybulb temperatur",
        UNITS["K"],
    ),
    "rain_mm_h": Quantity(
        "precipitation precip prcp rain rainfall rainrate niederschlag",
        _scales({"mm/h": 1, "mm": 1, "in/h": 25.4, "in": 25.4}),
    ),
    "cloud_fraction": Quantity(
        "cloud cloudcover totalcloudcover cloudiness clouds skycover",
        _scales({"fraction": 1, "%": 0.01, "oktas": 1 / 8, "tenths": 0.1}),
    ),
    "solar_radiation_w_m2": Quantity(
        "solarradiation shortwaveradiation globalradiation ghi globalhorizontalirradiance solar",
        _scales({"W/m²": 1, "kW/m²": 1000, "MJ/m²/h": 1e6 / 3600, "J/cm²/h": 1e4 / 3600}),
    ),
    "pressure_hpa": Quantity(
        "surfacepressure stationpressure pressure airpressure",
        _scales({"hPa": 1, "Pa": 0.01, "kPa": 10, "inHg": 33.8639, "mmHg": 1.33322}),
    ),
}
REQUIRED = ("wind_from_deg", "wind_speed_m_s")
_SPELLINGS = {
    "°": "deg degree degrees grad degtrue",
    "%": "percent pct",
    "oktas": "okta octas octa eighths",
    "hPa": "mb mbar",
    "W/m²": "wm2 whm2",
    "mm": "millimetres millimeters",
    "mm/h": "mmhr",
    "in": "inch inches",
}
_HEIGHT = re.compile(r"(?:at )?(\d+) ?m(?: |$)(?!s\b)(.*)")
_TIME_NAMES = ("time", "datetime", "timestamp", "valid", "zeit", "zeitstempel", "mess_datum")
_DATE_NAMES = ("date", "datum", "fecha")
_CLOCK_NAMES = ("hour", "hr", "uhrzeit", "heure", "hora", "stunde")
_PART_NAMES = (("year", "yr"), ("month", "mo"), ("day", "dy"), ("hour", "hr"))
_TIME_KEYS = ("time", "date")


class ColumnQuestion(InputError):
    """A table that can be read once the user has named a column or a unit."""

    def __init__(
        self,
        message: str,
        headers: tuple[str, ...] = (),
        matches: Mapping[str, Match] | None = None,
        time: tuple[str, ...] = (),
    ) -> None:
        super().__init__(message)
        self.headers, self.matches, self.time = headers, dict(matches or {}), time


def spell_unit(text: str, key: str) -> str | None:
    """The unit of quantity `key` that `text` spells."""
    units, plain = QUANTITIES[key].units, squash(text.replace("%", "percent"))
    if text in units:
        return text
    for unit in units:
        if plain and plain in (squash(unit), *_SPELLINGS.get(unit, "").split()):
            return unit
    found = find_unit(text, LIMITS[key].unit) if plain else None
    return found if found in units else None


def match_header(header: str, key: str) -> tuple[int, Match] | None:
    """The match, and its rank, if `header` is a name for `key`, then perhaps height and unit."""
    quantity = QUANTITIES[key]
    names = quantity.names.split()
    outside, *inside = re.split(r"[(\[]", header.replace("%", " percent "), maxsplit=1)
    parts = words(re.sub(r"(?<=[a-z]{2})(?=\d+m\b)", " ", outside.lower()))
    for count in range(len(parts), 0, -1):
        name = "".join(parts[:count])
        if name not in names:
            continue
        rest, height = " ".join(parts[count:]), None
        if found := _HEIGHT.fullmatch(rest):
            height, rest = float(found[1]), found[2]
        stated = rest.removeprefix("in ") or " ".join(words("".join(inside)))
        unit = spell_unit(stated, key) if stated else quantity.unstated
        # Other words, as in "wind speed max", make it another quantity; brackets hold a unit.
        if unit is not None or not rest:
            return names.index(name), Match(header, unit, height)
    return None


def match_columns(
    table: Table, settings: Mapping[str, Any], known: Mapping[str, Match] | None = None
) -> dict[str, Match]:
    """A column and a unit for each quantity that the table holds."""
    matches = dict(_suggest(table.headers) if known is None else known)
    speed = matches.get("wind_speed_m_s")
    if speed and settings.get("wind_speed_unit") and (known or speed.unit is None):
        matches["wind_speed_m_s"] = replace(
            speed, unit=stated_unit(settings["wind_speed_unit"], "wind_speed_m_s")
        )
    for key, choice in stated_columns(settings).items():
        if key not in (*QUANTITIES, *_TIME_KEYS):
            advice = did_you_mean(key, [*_TIME_KEYS, *QUANTITIES])
            raise InputError(f"[weather] columns has no key {quote(key)}. {advice}")
        if key in QUANTITIES:
            chosen = _chosen(table, key, choice, matches.pop(key, None), settings)
            matches |= {key: chosen} if chosen else {}
    if "pressure_hpa" in matches and matches["pressure_hpa"].unit is None:
        del matches["pressure_hpa"]  # it changes too little to be worth a question
    _ask_what_is_open(table, matches, settings)
    return matches


def stated_columns(settings: Mapping[str, Any]) -> dict[str, Any]:
    """`columns` by key, also where it is written as a renaming, from the header to the key."""
    keys = (*QUANTITIES, *_TIME_KEYS)
    pairs = (settings.get("columns") or {}).items()
    return dict((b, a) if a not in keys and b in keys else (a, b) for a, b in pairs)


def stated_unit(text: Any, key: str) -> str:
    unit = spell_unit(str(text), key)
    if unit is None:
        raise InputError(
            f"[weather]: {quote(text)} is not a unit of {LIMITS[key].label.lower()}. "
            f"Choose from: {listing(QUANTITIES[key].units)}."
        )
    return unit


def time_headers(table: Table, settings: Mapping[str, Any]) -> tuple[str, ...]:
    """The columns that hold the time, as `read_clock` takes them; empty if there are none."""
    chosen = stated_columns(settings)
    named = [_column_name(chosen[key]) for key in ("date", "time") if chosen.get(key)]
    if named:
        return tuple(table.require(name) for name in named)
    date, time = _starting(table, _DATE_NAMES), _starting(table, _TIME_NAMES)
    clock = time or _starting(table, _CLOCK_NAMES)
    parts = tuple(filter(None, (table.find(*names) for names in _PART_NAMES)))
    if time and len(table) and len(table.text(time)[0]) > len("12:00:00 AM") - 2 and not date:
        return (time,)
    if date and clock and clock != date:
        whole = len(table) and len(table.text(clock)[0]) > len("12:00:00+00:00")
        return (clock,) if whole else (date, clock)
    if len(parts) == len(_PART_NAMES) and not (date or time):
        return (*parts, *filter(None, [table.find("minute", "min")]))
    return tuple(filter(None, [date or time]))


def _starting(table: Table, names: tuple[str, ...]) -> str | None:
    """The header that is one of `names`, perhaps with a remark such as "(UTC)"."""
    remarks = (
        h
        for name in names
        for h in table.headers
        if words(h)[:1] == [name] and "zone" not in words(h)
    )
    return table.find(*names) or next(remarks, None)


def _suggest(headers: tuple[str, ...]) -> dict[str, Match]:
    matches: dict[str, Match] = {}
    for key in QUANTITIES:
        taken = [match.header for match in matches.values()]
        found = [match_header(header, key) for header in headers if header not in taken]
        usual = 2 if key == "temperature_k" else 10
        ranked = sorted(
            filter(None, found),
            key=lambda item: (
                item[1].header != key,
                item[0],
                abs((item[1].height or usual) - usual),
            ),
        )
        if ranked:
            matches[key] = ranked[0][1]
    return matches


def _column_name(choice: Any) -> str:
    name = choice.get("column") if isinstance(choice, Mapping) else choice
    if not isinstance(name, str):
        raise InputError(
            f"[weather] columns: {quote(choice)} must be a header or {{column, unit}}."
        )
    return name


def _chosen(
    table: Table, key: str, choice: Any, suggested: Match | None, settings: Mapping[str, Any]
) -> Match | None:
    unit = choice.get("unit") if isinstance(choice, Mapping) else None
    if isinstance(choice, Mapping) and choice.keys() - {"column", "unit"}:
        raise InputError(f"[weather] columns.{key} takes only column and unit.")
    name = (
        suggested.header if suggested and unit and "column" not in choice else _column_name(choice)
    )
    if not name:
        return None
    header = table.require(name)
    match = suggested if suggested and suggested.header == header else _unit_in(header, key)
    if unit is None and match.unit is None and key == "wind_speed_m_s":
        unit = settings.get("wind_speed_unit")
    return match if unit is None else replace(match, unit=stated_unit(unit, key))


def _unit_in(header: str, key: str) -> Match:
    """A column that the user has named, with any unit that ends its header."""
    if found := match_header(header, key):
        return found[1]
    parts = words(header.replace("%", " percent "))
    endings = (spell_unit(" ".join(parts[start:]), key) for start in range(1, len(parts)))
    return Match(header, next(filter(None, endings), QUANTITIES[key].unstated))


def _ask_what_is_open(table: Table, matches: dict[str, Match], settings: Mapping[str, Any]) -> None:
    absent = [key for key in REQUIRED if key not in matches and settings.get(key) is None]
    if not time_headers(table, settings):
        absent.insert(0, "time")
    questions = []
    if absent:
        questions.append(
            f"no column was found for {' or '.join(absent)}. Its headers are: "
            f"{listing(map(quote, table.headers), most=12)}. Rename them, or name them in "
            f'[weather], as in columns = {{{absent[0]} = "..."}}.'
        )
    for key, match in matches.items():
        if match.unit is None:
            units = list(QUANTITIES[key].units)
            questions.append(
                f"the unit of {quote(match.header)} is not stated. Choose from {listing(units)}, "
                f'and add it to the header, as in "{match.header} ({units[0]})", or to [weather]: '
                f'columns = {{{key} = {{unit = "{units[0]}"}}}}.'
            )
    if questions:
        message = "\n".join(f"{table.label}: {question}" for question in questions)
        raise ColumnQuestion(message, table.headers, matches, time_headers(table, settings))
