"""Collects what is wrong with an input, so that the user hears of all of it at once."""

from ..errors import InputError
from .words import listing

_MOST_LINES = 40


class Problems:
    """Faults by message; one that recurs is told once, with all its places."""

    def __init__(self) -> None:
        self._places: dict[str, list[str]] = {}

    def __bool__(self) -> bool:
        return bool(self._places)

    def add(self, place: str, message: str) -> None:
        self._places.setdefault(message, []).append(place)

    def lines(self) -> list[str]:
        lines = []
        for message, places in self._places.items():
            first, *others = dict.fromkeys(places)
            also = f" The same for: {listing(others, most=5)}." if others else ""
            lines.append(f"{first}: {message}{also}" if first else message)
        return lines

    def raise_any(self) -> None:
        lines = self.lines()
        if len(lines) == 1:
            raise InputError(lines[0])
        if lines:
            shown = [f"- {line}" for line in lines[:_MOST_LINES]]
            if len(lines) > _MOST_LINES:
                shown.append(f"... and {len(lines) - _MOST_LINES:,} more.")
            raise InputError("\n".join([f"{len(lines):,} problems:", *shown]))
