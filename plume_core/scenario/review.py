"""Finds what is allowed key by key, but makes no sense together."""

import numpy as np
import shapely

from ..errors import InputError
from ..schema.problems import Problems
from ..schema.standards import limits_for
from ..schema.words import quote, squash
from .model import Scenario
from .reach import shape_of


def review(scenario: Scenario, notes: Problems) -> None:
    if scenario.grid is None and not scenario.receptors:
        raise InputError("With grid = false there is nothing to compute. Add a [[receptor]].")
    for pollutant in scenario.pollutants:
        if not any(source.emission[pollutant.name] for source in scenario.sources):
            notes.add(f"Pollutant {quote(pollutant.name)}", "no source emits it.")
        is_nox = squash(pollutant.name) == "nox" and not pollutant.no2_method
        if is_nox and limits_for(scenario.output, "NO2", emitted=False):
            notes.add(
                f"Pollutant {quote(pollutant.name)}",
                "it is not compared with the limits for NO2. Give it an NO2 method (no2_method).",
            )
    if not any(pollutant.species.sizes for pollutant in scenario.pollutants):
        for source in scenario.sources:
            if source.sizes:
                notes.add(
                    f"Source {quote(source.name)}",
                    "its particle sizes are not used, because the pollutant is a gas. Name a "
                    "particle preset, or give particle_diameter_um in [pollutant].",
                )
    if scenario.grid:
        west, south, east, north = scenario.grid.bounds
        corners = scenario.frame.to_local(
            [(west, south), (east, south), (east, north), (west, north)]
        )
        shapes = [shape_of(source) for source in scenario.sources]
        distance = shapely.distance(shapely.Polygon(corners), shapes).min()
        if distance > np.hypot(*(corners[2] - corners[0])):
            notes.add("[grid]", f"it is {distance / 1000:,.1f} km from the nearest source.")
