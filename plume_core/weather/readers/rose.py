"""Wind roses: a grid of directions by speed classes, either way round, or a list of winds."""

import re
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from ...schema.problems import Problems
from ...schema.words import listing, quote, squash, words
from ...tables import Table
from ..directions import compass_bearings, on_step
from ..records import Rose
from .headers import QUANTITIES, ColumnQuestion, match_header, spell_unit, stated_unit, time_headers
from .source import Source
from .table import read_stability

_SPEED = "wind_speed_m_s"
_NUMBER = re.compile(r"\d+(?:[.,]\d+)?|[.,]\d+")
_MONTH = re.compile(r"jan|feb|m[aä]r|mrz|apr|ma[iy]|ju[nl]|aug|sep|o[ck]t|nov|de[cz]|\d/\d")
_SHARE_NAMES = (
    "fraction",
    "frequency",
    "freq",
    "share",
    "percent",
    "probability",
    "hours",
    "count",
)
_SUMS = ("total", "sum", "all", "subtotal", "missing", "mean", "average")
_SECTOR_COUNTS = (8, 12, 16, 18, 24, 32, 36, 72, 360)
_OPEN_CLASS = 1.1  # the speed of the class "over x", as a multiple of x


class UnitQuestion(ColumnQuestion):
    """A wind rose that can be read once the user has given `wind_speed_unit`."""


@dataclass(frozen=True)
class _Entries:
    """One item for each cell of the rose."""

    directions: list[str]
    speeds: list[str]
    stability: Floats
    amounts: Floats
    remarks: list[str]  # other text in which the unit may stand


def recognises(source: Source) -> bool:
    table = source.table
    if time_headers(table, source.settings):
        return False
    first_column = list(table.text(table.headers[0])) if len(table) and table.headers[0] else []
    named = (
        np.count_nonzero(~np.isnan(compass_bearings(labels)))
        for labels in (list(table.headers), first_column)
    )
    return _list_headers(table) is not None or int(max(named)) >= 4


def read(source: Source) -> Rose:
    table = source.table
    table = replace(
        table, headers=tuple(h or f"column {n}" for n, h in enumerate(table.headers, 1))
    )
    headers = _list_headers(table)
    entries = _from_grid(table) if headers is None else _from_list(table, *headers)
    amounts = np.nan_to_num(entries.amounts)
    if (amounts < 0).any() or not amounts.any():
        raise InputError(f"{source.name}: the frequencies must be 0 or more, and not all 0.")
    speed = np.array([_class_speed(label, source.name) for label in entries.speeds])
    calm = (speed == 0) | np.array([_is_calm(label) for label in entries.directions])
    speed = speed * QUANTITIES[_SPEED].units[_unit(source, entries)].scale
    if calm.all() or speed[~calm].max() > 75:
        raise InputError(
            f"{source.name}: the wind speeds are all 0, or too high. Check their unit."
        )
    blowing = np.flatnonzero(~calm)
    first, sector, count = _sectors([entries.directions[i] for i in blowing], source.name)
    kinds = np.stack([speed, np.nan_to_num(entries.stability, nan=-1)], axis=1)[blowing]
    classes, kind = np.unique(kinds, axis=0, return_inverse=True)
    shares = np.zeros((count, len(classes)))
    np.add.at(shares, (sector, kind.ravel()), amounts[blowing] / amounts.sum())
    return Rose(
        first_bearing=first,
        speed=classes[:, 0],
        stability=np.where(classes[:, 1] < 0, np.nan, classes[:, 1]),
        shares=shares,
        calm=float(amounts[calm].sum() / amounts.sum()),
        assumptions=(
            f"The wind rose's frequencies add up to {amounts.sum():.5g}, which is taken as all of "
            f"the time. Each of its {count} sectors is spread over its width, and each speed "
            "class blows at its middle.",
        ),
    )


def _list_headers(table: Table) -> tuple[str, str, str] | None:
    """Direction, speed and frequency, if the table has a row for each wind."""
    direction, speed = (
        next((h for h in table.headers if match_header(h, key) or words(h)[:1] == [other]), None)
        for key, other in (("wind_from_deg", "sector"), (_SPEED, "speed"))
    )
    share = next((h for h in table.headers if set(words(h)[:1]) & set(_SHARE_NAMES)), None)
    return (direction, speed, share) if direction and speed and share else None


def _stability(table: Table) -> tuple[str | None, Floats]:
    header = next((h for h in table.headers if match_header(h, "stability")), None)
    if header is None:
        return None, np.full(len(table), np.nan)
    problems = Problems()
    classes = read_stability(table, header, problems)
    problems.raise_any()
    return header, classes


def _amounts(table: Table, header: str) -> Floats:
    cells = [c.removesuffix("%").strip() if isinstance(c, str) else c for c in table.cells(header)]
    columns = list(table.columns)
    columns[table.headers.index(header)] = cells
    return replace(table, columns=tuple(columns)).numbers(header)


def _from_list(table: Table, direction: str, speed: str, share: str) -> _Entries:
    table = table.take([not _is_sum(label) for label in table.text(direction)])
    directions = list(table.text(direction))
    speeds = [
        "calm" if _is_calm(d) else s for d, s in zip(directions, table.text(speed), strict=True)
    ]
    return _Entries(directions, speeds, _stability(table)[1], _amounts(table, share), [speed])


def _from_grid(table: Table) -> _Entries:
    stability_header, _ = _stability(table.take(slice(0, 0)))
    headers = [h for h in table.headers if h != stability_header]
    named = (h for h in headers if match_header(h, _SPEED) or match_header(h, "wind_from_deg"))
    corner = next(named, headers[0] if headers else table.headers[0])
    table = table.take(np.array([not _is_sum(label) for label in table.text(corner)], bool))
    counted = (h for h in headers if any(map(_NUMBER.search, table.text(h))))
    headers = [h for h in counted if h != corner and not _is_sum(h)]
    if not headers or not len(table):
        raise InputError(
            f"{table.label} is not a wind rose that Plume knows. It needs directions along one "
            "side and speed classes along the other, or columns direction, speed and frequency."
        )
    down = [label for label in table.text(corner) for _ in headers]
    across = headers * len(table)
    amounts = np.stack([_amounts(table, header) for header in headers], axis=1).ravel()
    directions, speeds = (across, down) if _reach(headers) > _reach(down) else (down, across)
    stability = np.repeat(_stability(table)[1], len(headers))
    remarks = [corner, *(" ".join(row) for row in table.preamble)]
    return _Entries(directions, speeds, stability, amounts, remarks)


def _reach(labels: list[str]) -> float:
    """The largest bearing that the labels could mean: directions reach further than speeds."""
    return float(np.nan_to_num(_bearings(labels)).max())


def _is_sum(label: str) -> bool:
    return squash(label) in _SUMS or any(word in _SUMS for word in words(label)[:1])


def _is_calm(label: str) -> bool:
    return squash(label).startswith(("calm", "windstill"))


def _numbers(label: str) -> list[float]:
    return [
        float(text.replace(",", ".")) for text in _NUMBER.findall(re.sub(r"s-1|h-1", "", label))
    ]


def _class_speed(label: str, name: str) -> float:
    """The middle of a class such as "4-7", "<1" or ">46"; 0 for calms."""
    numbers = _numbers(label)
    if _is_calm(label):
        return 0.0
    dated = _MONTH.search(label.lower())
    if len(numbers) == 2 and numbers[0] < numbers[1] and not dated:
        return sum(numbers) / 2
    if len(numbers) != 1 or dated:
        raise InputError(
            f'{name}: {quote(label)} is not a speed class. Write one as "4-7", "<1", ">46" or a '
            "single speed. A spreadsheet may have turned it into a date."
        )
    if re.search(r"[<≤]|under|below|less", label.lower()):
        return numbers[0] / 2
    return numbers[0] * (_OPEN_CLASS if re.search(r"[>≥+]|over|above|more", label.lower()) else 1)


def _bearings(labels: list[str]) -> Floats:
    """Sector centres from compass names, degrees, or ranges such as "348.75 - 11.25"."""
    bearings = compass_bearings(labels)
    for index in np.flatnonzero(np.isnan(bearings)):
        numbers = _numbers(labels[index])
        if 1 <= len(numbers) <= 2 and max(numbers) <= 360:
            bearings[index] = numbers[0] + (numbers[-1] - numbers[0]) % 360 / 2
    return bearings


def _sectors(labels: list[str], name: str) -> tuple[float, Floats, int]:
    """The first centre, each label's sector, and the number of sectors round the circle."""
    bearings = _bearings(labels)
    if np.isnan(bearings).any():
        raise InputError(
            f"{name}: {quote(labels[np.isnan(bearings).argmax()])} is not a direction. Write "
            "compass points such as NNE, or degrees."
        )
    bearings %= 360
    first = float(bearings.min())
    quarters = len(set(bearings)) == 4 and on_step(bearings - first, 90).all()
    for count in (4,) if quarters else _SECTOR_COUNTS:
        if on_step(bearings - first, 360 / count).all():
            return first, np.round((bearings - first) * count / 360).astype(int) % count, count
    raise InputError(
        f"{name}: the directions {listing(np.unique(bearings))} are not evenly spaced."
    )


def _unit(source: Source, entries: _Entries) -> str:
    found = {unit for text in {*entries.speeds, *entries.remarks} for unit in _units_in(text)}
    given = source.settings.get("wind_speed_unit")
    if given is None and len(found) == 1:
        return found.pop()
    if given is None:
        raise UnitQuestion(
            f"{source.name} does not state the unit of its wind speeds. Set wind_speed_unit in "
            f"[weather] to one of {listing(QUANTITIES[_SPEED].units)}."
        )
    unit = stated_unit(given, _SPEED)
    if found and unit not in found:
        raise InputError(
            f"{source.name} gives its speeds in {listing(found)}. Remove wind_speed_unit."
        )
    return unit


def _units_in(text: str) -> set[str]:
    parts = words(_NUMBER.sub(" ", text))
    runs = (" ".join(parts[i : i + n]) for i in range(len(parts)) for n in (1, 2, 3))
    return {unit for run in runs if (unit := spell_unit(run, _SPEED))}
