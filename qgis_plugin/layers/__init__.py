"""QGIS layers: those that Plume makes, those that it reads, and those that hold results."""
