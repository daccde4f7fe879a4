"""The weather of a run: read, joined and completed to the state of the boundary layer."""

from .hours import Hours
from .load import load_hours

__all__ = ["Hours", "load_hours"]
