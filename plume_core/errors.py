"""The exceptions that callers may expect."""


class InputError(ValueError):
    """Bad input. The message names the file, source or field, and the cure."""


class Cancelled(Exception):
    """The caller's `cancel` asked the run to stop."""
