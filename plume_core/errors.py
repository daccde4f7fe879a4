"""The exceptions that callers may expect."""

from collections.abc import Callable
from typing import TypeAlias

Check: TypeAlias = Callable[[], None]  # raises Cancelled if the run is to stop


class InputError(ValueError):
    """Bad input. The message names the file, source or field, and the cure."""


class Cancelled(Exception):
    """The caller's `cancel` asked the run to stop."""
