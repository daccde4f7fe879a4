"""Green belts: the main solver's maps, changed by marches with and without them."""

from .solution import disperse_with_belts

__all__ = ["disperse_with_belts"]
