"""The weather of a run: read, joined and completed to the state of the boundary layer."""

from pathlib import Path

from ..scenario.model import Scenario
from .climate import climate_hours, typed_winds
from .hourly import build_series, series_hours
from .hours import Hours
from .notes import Notes
from .readers import aermet

__all__ = ["Hours", "load_hours"]


def load_hours(scenario: Scenario) -> Hours:
    """The hours of a scenario's steady wind, typed winds, wind rose or weather files."""
    settings, notes = scenario.weather, Notes()
    if not settings.get("file"):
        return climate_hours(*typed_winds(settings), scenario.site, notes)
    names = settings["file"]
    files = [aermet.read(Path(n)) for n in (names if isinstance(names, list | tuple) else [names])]
    place = (files[0].station.latitude_deg or 0.0, files[0].station.longitude_deg or 0.0)
    return series_hours(build_series(files, settings, place, notes), scenario.site, place, notes)
