"""Which column of a layer fills which key, and in what unit."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from .. import schema
from ..errors import InputError
from ..schema.features import X, Y
from ..schema.matching import (
    Match,
    header_unit,
    names_strange_unit,
    own_slot,
    slot_field,
    slot_with_unit,
    slots,
    suggest_columns,
)
from ..schema.problems import Problems
from ..schema.units import UNITS, convert, find_unit
from ..schema.words import did_you_mean, find_name, listing, misspelled, quote
from ..tables import Table
from ..tables.layout import is_label
from ..tables.numbers import EMPTY
from .batch import POSITION_KEYS
from .emissions import RATE_KEYS

_POSITION_NAMES = (X.name, Y.name, *X.aliases, *Y.aliases)


def with_unit_row(table: Table) -> Table:
    """Spreadsheets often have the units in a row under the header. They join it."""
    cells = [column[0] for column in table.columns] if len(table) else []
    worded = all(cell == "" or is_label(cell) for cell in cells)
    if table.geometry is not None or not worded:
        return table
    units = [cell.strip("()[] ") for cell in cells]
    known = sum(any(find_unit(unit, base) for base in UNITS) for unit in units)
    if 2 * known < max(sum(unit not in EMPTY for unit in units), 1):
        return table
    headers = []
    for header, unit in zip(table.headers, units, strict=True):
        # A position's unit is its CRS's, and Plume's own names hold theirs already.
        own = (slot_field(kind, own_slot(kind, header) or "") for kind in schema.FEATURES.values())
        is_known = any(field and find_unit(unit, field.unit) == field.unit for field in own)
        is_position = find_name(header, _POSITION_NAMES)
        headers.append(header if unit in EMPTY or is_position or is_known else f"{header} ({unit})")
    return replace(table.take(slice(1, None)), headers=tuple(headers))


def stated_columns(kind: schema.Table, columns: Mapping[str, Any], label: str) -> dict[str, Match]:
    """The `columns` of a [[layer]], by slot. A column of "" leaves its slot unfilled."""
    matches = {}
    for key, value in _flattened(columns).items():
        if isinstance(value, str) and not _target(kind, key) and _target(kind, value):
            key, value = value, key  # written as a renaming, from the column to the key
        if not (target := _target(kind, key)):
            advice = did_you_mean(key, slots(kind))
            raise InputError(f"{label}: `columns` has the unknown key {quote(key)}. {advice}")
        slot, field, key_unit = target
        if slot in matches:
            raise InputError(f"{label}: `columns` fills {slot} twice. Keep one.")
        given = value if isinstance(value, Mapping) else {"column": value}
        column, unit = given.get("column"), given.get("unit") or key_unit
        if (
            not isinstance(column, str)
            or not isinstance(unit, str)
            or set(given) - {"column", "unit"}
        ):
            raise InputError(
                f'{label}: in `columns`, write {slot} = "Name" or '
                f'{{column = "Name", unit = "..."}}. A constant belongs in `values`.'
            )
        unit = unit or _unit_of(column, slot, field, label)
        try:
            convert(1.0, unit, field.unit)
        except InputError as error:
            raise InputError(f"{label}, {slot}: {error}") from None
        matches[slot] = Match(column, unit)
    return matches


def _target(kind: schema.Table, key: str) -> tuple[str, schema.Field, str] | None:
    """The slot and field that a key of `columns` names, and any other unit, as in `height_ft`."""
    slot, unit = (key, "") if slot_field(kind, key) else slot_with_unit(kind, key) or (key, "")
    field = slot_field(kind, slot)
    return (slot, field, unit) if field else None


def _unit_of(column: str, slot: str, field: schema.Field, label: str) -> str:
    """Of a column that was named without one: the unit in its header, else the key's own."""
    if names_strange_unit(column, field.unit):
        name = f'"{slot}"' if "." in slot else slot
        raise InputError(
            f"{label}: the unit in {quote(column)} is not one that Plume can convert to "
            f'{field.unit}. State it: {name} = {{column = "{column}", unit = "..."}}, with one of '
            f"{listing(UNITS[field.unit], most=20)}."
        )
    return (field.unit in UNITS and header_unit(column, field.unit)) or field.unit


def match_columns(
    kind: schema.Table, table: Table, stated: Mapping[str, Match], pollutants: Sequence[str]
) -> dict[str, Match]:
    """The stated columns, those with Plume's own names, those in other units, the position."""
    matches = {
        slot: Match(table.require(match.column), match.unit)
        for slot, match in stated.items()
        if match.column
    }
    taken = {match.column for match in matches.values()}
    emission_is_stated = any(slot.partition(".")[0] in RATE_KEYS for slot in stated)
    for header in table.headers:
        slot = own_slot(kind, header)
        if slot is None or slot in stated or header in taken:
            continue
        key, _, part = slot.partition(".")
        unwanted = part and pollutants and find_name(part, pollutants) is None
        if key in RATE_KEYS and (emission_is_stated or unwanted):
            continue
        if slot in matches:
            both = f"{quote(matches[slot].column)} and {quote(header)}"
            raise InputError(f"{table.label} has two columns for {slot}: {both}. Rename one.")
        matches[slot] = Match(header, None)
    used = {match.column for match in matches.values()}
    free = [header for header in table.headers if header not in used]
    matches |= _in_other_units(kind, free, [*stated, *matches], pollutants)
    if table.geometry is None:
        # A position has no unit to get wrong, so its usual names are safe to take.
        for key in filter(kind.__contains__, POSITION_KEYS):
            if key not in matches and (found := table.find(*kind[key].aliases)):
                matches[key] = Match(found, None)
    return matches


def _in_other_units(
    kind: schema.Table, headers: Sequence[str], settled: Sequence[str], pollutants: Sequence[str]
) -> dict[str, Match]:
    """Columns such as `height_ft` for the keys still open. Rivals are left to the user."""
    filled = _filled(settled)
    found: dict[str, list[tuple[str, Match]]] = {}
    for header in headers:
        if named := slot_with_unit(kind, header, pollutants):
            slot, unit = named
            key, _, part = slot.partition(".")
            if key not in filled:
                quantity = f"emission {part}" if key in RATE_KEYS else key
                found.setdefault(quantity, []).append((slot, Match(header, unit)))
    if any(len(rivals) > 1 for quantity, rivals in found.items() if "emission " in quantity):
        found = {name: rivals for name, rivals in found.items() if "emission " not in name}
    return dict(rivals[0] for rivals in found.values() if len(rivals) == 1)


def _filled(settled: Sequence[str]) -> set[str]:
    """The keys of these slots, and those that say the same in another way."""
    filled = {slot.partition(".")[0] for slot in settled}
    for alike in (set(RATE_KEYS), {"flow_m3_s", "exit_velocity_m_s"}):
        if filled & alike:
            filled |= alike
    return filled


def note_unmatched(
    kind: schema.Table,
    table: Table,
    matches: Mapping[str, Match],
    settled: Sequence[str],
    problems: Problems,
    notes: Problems,
) -> None:
    """Tells of keys that have no column, and of columns that look meant for them.

    `settled` holds the slots that the layer fills with `values`, or leaves out on purpose.
    """
    filled = _filled([*matches, *settled])
    used = {match.column for match in matches.values()}
    unused = [name for name in table.headers if name not in used]
    likely = suggest_columns(kind.name, unused)
    for header in unused:
        if (meant := misspelled(header, kind.names)) and meant not in filled:
            likely.setdefault(meant, Match(header, header_unit(header, kind[meant].unit)))
    for slot, match in likely.items():
        key = slot.partition(".")[0]
        is_measure = kind[key].unit or misspelled(match.column, [key])
        if key in filled or key in POSITION_KEYS or not is_measure:
            continue
        entry = f'{{column = "{match.column}", unit = "{match.unit or "..."}"}}'
        entry = entry if kind[key].unit else f'"{match.column}"'
        name = f'"{slot}"' if "." in slot else slot
        needed = kind[key].required or key in RATE_KEYS
        (problems if needed else notes).add(
            table.label,
            f"the column {quote(match.column)} is not used. If it holds the "
            f"{kind[key].label.lower()}, add to `columns`: {name} = {entry}.",
        )
    for field in kind:
        if field.required and field.name not in (*filled, *POSITION_KEYS, *likely):
            problems.add(
                table.label,
                f"it has no column {field.name}. Name one in `columns`, or give it in `values`.",
            )


def _flattened(columns: Mapping[str, Any]) -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in columns.items():
        if isinstance(value, Mapping) and not {"column", "unit"} & set(value):
            flat |= {f"{key}.{part}": item for part, item in _flattened(value).items()}
        else:
            flat[key] = value
    return flat
