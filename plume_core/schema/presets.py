"""The named sets of values that a scenario can pick from."""

from .land_covers import LAND_COVERS
from .pollutants import POLLUTANTS
from .vegetation import VEGETATION

__all__ = ["LAND_COVERS", "POLLUTANTS", "VEGETATION"]
