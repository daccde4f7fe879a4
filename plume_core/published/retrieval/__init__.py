"""Emission and deposition from measured optical thickness, with their uncertainties.

Positions are true metres east and north. `wind_from` is in radians, clockwise from true north.
What the data cannot identify is refused with an `InputError`.
"""

from ._data import Estimate, Thickness
from ._field import DepositionField, deposition_field
from ._schemes import Retrieval, emission, unknown_source

__all__ = [
    "DepositionField",
    "Estimate",
    "Retrieval",
    "Thickness",
    "deposition_field",
    "emission",
    "unknown_source",
]
