"""Nested dictionaries of scenario keys."""

from collections.abc import Callable, Mapping
from typing import Any

Document = dict[str, Any]


def left_over(whole: Mapping[str, Any], taken: Mapping[str, Any]) -> Document:
    """The keys of `whole` that `taken` lacks, at any depth of tables."""
    rest = {}
    for key, value in whole.items():
        if key not in taken:
            rest[key] = value
        elif isinstance(value, dict) and isinstance(taken[key], dict):
            rest[key] = left_over(value, taken[key])
    return {key: value for key, value in rest.items() if value not in ({}, [])}


def fill_in(document: Document, rest: Mapping[str, Any]) -> None:
    """Add what `document` lacks of `rest`."""
    for key, value in rest.items():
        if not isinstance(value, dict):
            document.setdefault(key, value)
        elif isinstance(document.setdefault(key, {}), dict):
            fill_in(document[key], value)


def dotted_keys(document: Mapping[str, Any]) -> list[str]:
    return [
        f"{key}{inner}"
        for key, value in document.items()
        for inner in ([f".{name}" for name in dotted_keys(value)] if type(value) is dict else [""])
    ]


def replace_values(value: Any, change: Callable[[Any], Any]) -> Any:
    """A copy in which `change` has been applied to every value, from the outside in."""
    value = change(value)
    if isinstance(value, dict):
        return {key: replace_values(item, change) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [replace_values(item, change) for item in value]
    return value
