"""Settings of this computer, which stay in the QGIS profile and never in a project.

A project from someone else must not choose which Python runs, or where the work is sent.
"""

from typing import Any

from qgis.core import QgsSettings


def preference(key: str, default: Any) -> Any:
    return QgsSettings().value(f"plume/{key}", default, type(default))


def set_preference(key: str, value: Any) -> None:
    if value is None:
        QgsSettings().remove(f"plume/{key}")
    else:
        QgsSettings().setValue(f"plume/{key}", value)


def computing_options() -> dict[str, Any]:
    """The `workers` and `scheduler` of `plume_core.run`."""
    scheduler = preference("scheduler", "") or None
    return {
        "workers": None if scheduler else preference("workers", 0) or None,
        "scheduler": scheduler,
    }
