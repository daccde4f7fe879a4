"""From a model's solution to what the user hands in."""

from .record import describe_layers
from .result import Result, build_result

__all__ = ["Result", "build_result", "describe_layers"]
