"""Widgets that several pages share."""

from .form import Form
from .parts import Fold, button, note, row

__all__ = ["Fold", "Form", "button", "note", "row"]
