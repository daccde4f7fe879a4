"""Matching other people's column headers to Plume's keys.

A *slot* is what one column can fill: a key, or a part of one, as in `emission_g_s.SO2` and
`emission_factors.hour`.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from .features import EMISSION_FACTORS, FEATURES
from .fields import Field, Table
from .presets import POLLUTANTS
from .units import UNITS, find_unit
from .words import find_name, squash, words

_SHAPEFILE_NAME_LENGTH = 10
_EMISSION_WORDS = {"emission", "emissions", "emis", "rate", "annual", "mass", "flow", "of", "q"}
_OTHER_SPECIES = "SOx NO2 NO CO CO2 PM TSP VOC NMVOC H2S HCl HF Hg Pb CH4 benzene"
_PRESET_FOR = {"SOx": "SO2"}  # inventories give sulphur oxides as SO2
_AMBIGUOUS_UNITS = ("tpy", "ton yr", "tons yr", "tons year", "tons per year", "ton year")
# A word that makes a header mean something other than the alias it ends with.
_OTHER_THINGS = {"base", "ground", "building", "ambient", "air", "wind", "terrain", "mixing"}


@dataclass(frozen=True)
class Match:
    column: str
    unit: str | None  # None where the field has several and the header names none


def slot_field(table: Table, slot: str) -> Field | None:
    key, _, part = slot.partition(".")
    if key not in table:
        return None
    field = table[key]
    if field.table:
        return field.table.get(part)
    return field if not part or field.type == "emission" else None


def slots(table: Table) -> list[str]:
    """All slots but those of single pollutants."""
    names = [field.name for field in table if not field.table]
    if "emission_factors" in table:
        names += [f"emission_factors.{name}" for name in EMISSION_FACTORS.names]
    return names


def own_slot(table: Table, header: str) -> str | None:
    """The slot of a column that has Plume's own name, in any case and punctuation."""
    if slot := find_name(header, slots(table)):
        return slot
    for field in table:
        prefix = len(field.name) + 1
        if field.type == "emission" and words(header[:prefix]) == words(field.name):
            pollutant = header[prefix:].strip("_.:()[] ")
            preset = find_name(pollutant, POLLUTANTS)
            # What follows in brackets is more often a unit, as in "emission_g_s (kg/h)".
            is_joined = header[prefix - 1 : prefix] in ("_", ".") and "(" not in header
            if preset or (
                pollutant and is_joined and not header_unit(f"of {pollutant}", field.unit)
            ):
                return f"{field.name}.{preset or pollutant}"
    if len(header) == _SHAPEFILE_NAME_LENGTH:
        longer = [slot for slot in slots(table) if slot.startswith(header.lower())]
        return longer[0] if len(longer) == 1 else None
    return None


def slot_with_unit(
    table: Table, header: str, pollutants: Sequence[str] = ()
) -> tuple[str, str] | None:
    """The slot and unit of a name that leaves no doubt of either.

    That is a key in another unit, as `height_ft`, or one of `pollutants`, as `SO2 (kg/h)`.
    """
    parts = words(header[:200])
    for cut in range(1, len(parts)):
        head, tail = parts[:cut], " ".join(parts[cut:])
        for field in table:
            if field.unit not in UNITS or not (unit := find_unit(tail, field.unit)):
                continue
            if head == words(field.name)[: -len(words(field.unit))]:
                return field.name, unit
            species = "".join(word for word in head if word != "emission")
            if field.type == "emission" and (name := find_name(species, pollutants)):
                return f"{field.name}.{name}", unit
    return None


def suggest_columns(kind: str, headers: Iterable[str]) -> dict[str, Match]:
    """For each slot, the header that most likely fills it, with the unit that it names."""
    table = FEATURES[kind]
    guesses = [
        (-score, order, slot, Match(header, unit))
        for order, header in enumerate(headers)
        for score, slot, unit in _guesses(table, header)
    ]
    chosen: dict[str, Match] = {}
    for _, _, slot, match in sorted(guesses, key=lambda guess: guess[:3]):
        if slot not in chosen and all(match.column != other.column for other in chosen.values()):
            chosen[slot] = match
    return chosen


def header_unit(header: str, base: str) -> str | None:
    """The unit with which a header ends, among those that convert to `base`."""
    parts = words(header[:200])
    tails = (" ".join(parts[cut:]) for cut in range(1, len(parts)))
    return next(filter(None, (find_unit(tail, base) for tail in tails)), None)


def names_strange_unit(header: str, base: str) -> bool:
    """Whether a header ends in something like a unit that cannot be converted to `base`."""
    if base not in UNITS or header_unit(header, base):
        return False
    ending = " " + " ".join(words(header[:200]))
    bracket = re.search(r"[(\[]([^()\[\]]*)[)\]]\s*$", header[:200])
    inside = bracket[1] if bracket else ""
    return (
        ending.endswith(tuple(f" {unit}" for unit in _AMBIGUOUS_UNITS))
        or bool(re.search(r"[^\W\d]\d?\s*/\s*[^\W\d]", inside))
        or any(find_unit(inside, other) for other in UNITS)
    )


def names_degrees(header: str) -> bool:
    """Whether the column of x is a longitude."""
    return squash(header).startswith(("lon", "lng"))


def _guesses(table: Table, header: str) -> Iterator[tuple[float, str, str | None]]:
    """Scores, slots and units."""
    if (slot := own_slot(table, header)) and (field := slot_field(table, slot)):
        yield 9, slot, field.unit
        return
    parts = words(header[:200])
    for cut in range(len(parts), 0, -1):
        head, tail = parts[:cut], " ".join(parts[cut:])
        for field in table:
            unit = find_unit(tail, field.unit) if tail and field.unit else None
            if tail and unit is None and not (field.unit == "g/s" and tail in _AMBIGUOUS_UNITS):
                continue
            if unit is None and field.unit not in UNITS:
                unit = field.unit
            if field.type == "emission":
                yield from _emission_guesses(field, head, tail, unit)
            elif score := _alias_score(field, head):
                yield score + bool(tail), field.name, unit


def _alias_score(field: Field, head: list[str]) -> float:
    names = [squash(name) for name in (field.name, field.label, *field.aliases)]
    if "".join(head) in names:
        return 5 - names.index("".join(head)) / 100
    ends = ("".join(head[start:]) for start in range(1, len(head)))
    fits = any(end in names and len(end) > 2 for end in ends)
    return 2 if fits and not _OTHER_THINGS.intersection(head) else 0


def _emission_guesses(
    field: Field, head: list[str], tail: str, unit: str | None
) -> Iterator[tuple[float, str, str | None]]:
    rest = "".join(word for word in head if word not in _EMISSION_WORDS)
    species = find_name(rest, [*POLLUTANTS, *_OTHER_SPECIES.split()])
    # With no unit to go by, a column is offered for the source's whole mass alone.
    if not tail and (field.unit != "g/s" or head == ["no"] or head == ["flow"]):
        return
    if species and "ou" not in field.unit:
        yield (
            3 + bool(tail) - (species in _PRESET_FOR) / 2,
            (f"{field.name}.{_PRESET_FOR.get(species, species)}"),
            unit,
        )
    elif not rest or species == "odour":
        yield 3 + bool(tail), field.name, unit
