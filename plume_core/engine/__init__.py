"""Runs a scenario: picks the model, shares out the work and gathers the result."""

from .runner import run

__all__ = ["run"]
