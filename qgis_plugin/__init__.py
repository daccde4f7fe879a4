"""The QGIS side of Plume: layers in, a scenario to a child process, layers out. No physics."""

import sys
from typing import Any

OLDEST_PYTHON = (3, 11)


def classFactory(iface: Any) -> Any:
    """QGIS's entry point; `iface` is None under `qgis_process`."""
    if sys.version_info < OLDEST_PYTHON:
        raise ImportError("Plume needs a QGIS with Python 3.11 or later. Please update QGIS.")
    from .plugin import Plugin

    return Plugin(iface)
