"""Five published models, exact and vectorised, in SI units.

Each module's `evaluate` takes the paper's symbols as keywords, broadcasts them against each
other and returns a dict of arrays, named as the columns of `plume model`.
"""

from importlib import import_module
from types import ModuleType

__all__ = ["long_range", "optical", "retrieval", "two_layer", "urban_area", "washout"]


def __getattr__(name: str) -> ModuleType:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return import_module(f".{name}", __name__)
