"""A results map as a QGIS print layout, and as a PDF."""

from .layout import Sheet, build_layout
from .pdf import export_pdf

__all__ = ["Sheet", "build_layout", "export_pdf"]
