"""Runs a scenario: picks the model, shares out the work and gathers the result."""

from .run import run

__all__ = ["run"]
