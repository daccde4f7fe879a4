"""Every input field, declared once: checks, layer forms and the reference page derive from it.

Standard library only, so that QGIS can import it.
"""

from .features import FEATURES
from .fields import Field, Table
from .settings import FORMAT, SCENARIO, TABLES

__all__ = ["FEATURES", "FORMAT", "SCENARIO", "TABLES", "Field", "Table"]
