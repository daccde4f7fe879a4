"""Range checks shared by the models' Python, command-line and map forms."""

from collections.abc import Iterable, Iterator, Mapping
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Bools, Floats, Ints
from ..errors import InputError
from ..schema.models import Symbol
from ..schema.words import did_you_mean, quote


class InvalidCases(InputError):
    """Some of the cases are outside the model's range; `where` marks them."""

    def __init__(self, message: str, where: Bools) -> None:
        super().__init__(message)
        self.where = where

    def __reduce__(self) -> tuple[Any, ...]:
        """It may have to travel back from a worker process."""
        return type(self), (str(self), self.where)


def require(holds: ArrayLike, rule: str, **shown: ArrayLike) -> None:
    """Refuse the cases where a rule fails, quoting the values of the first."""
    broken = ~np.asarray(holds, bool)
    if broken.any():
        values = ", ".join(
            f"{name} = {np.broadcast_to(value, broken.shape)[broken][0]:g}"
            for name, value in shown.items()
        )
        raise InvalidCases(f"{rule}; got {values}.", broken)


def check_range(symbol: Symbol, value: Floats) -> None:
    holds = (value > symbol.minimum) if symbol.exclusive else (value >= symbol.minimum)
    holds &= (value <= symbol.maximum) & (np.isfinite(value) | symbol.infinite)
    if symbol.whole:
        holds &= value == np.round(value)
    meaning = ", ".join(filter(None, [symbol.label, symbol.unit]))
    require(holds, f"{symbol.name} ({meaning}) must be {symbol.allowed}", **{symbol.name: value})


def checked(symbols: Iterable[Symbol], **given: ArrayLike) -> tuple[Floats, ...]:
    """The values as float arrays of one shape, in the order given, each within its range."""
    arrays = {}
    for name, value in given.items():
        try:
            arrays[name] = np.asarray(value, float)
        except (TypeError, ValueError):
            raise InputError(f"{name} must be a number or an array of numbers.") from None
    try:
        values = np.broadcast_arrays(*arrays.values())
    except ValueError:
        shapes = ", ".join(f"{name} {a.shape}" for name, a in arrays.items() if a.ndim)
        raise InputError(f"These shapes do not broadcast together: {shapes}.") from None
    known = {symbol.name: symbol for symbol in symbols}
    for name, array in zip(given, values, strict=True):
        check_range(known[name], array)
    return tuple(values)


def alike(*parameters: Floats) -> Iterator[tuple[list[float], Ints]]:
    """Each distinct set of parameters with the flat indices of its cases, to be solved once."""
    table = np.stack([np.ravel(values) for values in parameters], axis=1)
    distinct, group, counts = np.unique(table, axis=0, return_inverse=True, return_counts=True)
    members = np.split(np.argsort(group.ravel(), kind="stable"), np.cumsum(counts)[:-1])
    return zip(distinct.tolist(), members, strict=False)


def with_defaults(
    symbols: Mapping[str, Symbol], given: Mapping[str, Any], owner: str
) -> dict[str, float]:
    """A scenario's [model.parameters], checked, over the symbols' constant defaults."""
    values = {name: s.default for name, s in symbols.items() if s.default is not None}
    for name, value in given.items():
        if name not in symbols:
            raise InputError(
                f"[model.parameters]: {owner} has no parameter {quote(name)}, and letter case "
                f"matters. {did_you_mean(name, symbols)}"
            )
        if isinstance(value, bool) and symbols[name].whole:
            value = int(value)
        if isinstance(value, bool) or not isinstance(value, Real):
            raise InputError(f"[model.parameters]: {name} must be a number; got {value!r}.")
        try:
            check_range(symbols[name], np.asarray(value, float))
        except InvalidCases as error:
            raise InputError(f"[model.parameters]: {error}") from None
        values[name] = float(value)
    return values
