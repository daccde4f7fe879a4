"""Planting plans, and comparisons of two scenarios."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import rasterio
import shapely

from ... import planning
from ...engine.belts.shapes import footprint
from ...engine.control import Control
from ...errors import InputError
from ...output.folder import check_folder
from ...planning import comparison, plan
from ...scenario import load_scenario, read_document
from ...scenario.grid import build_grid, grid_keys
from ...scenario.model import Scenario
from ...scenario.people import RASTER_SUFFIXES
from ...scenario.places import read_places
from ...schema.form_words import in_form_words
from ..serve import Job

_MOST_WIDENING_M = 3000.0  # a layer of a whole region must not coarsen the cells
_MARGIN_M = 50.0
_COMPUTING = 0.95  # of the progress; the rest is writing


def plant(
    job: Job,
    scenario: Any,
    folder: str,
    planting: dict[str, Any] | None = None,
    warnings: Sequence[str] = (),
    **computing: Any,
) -> str:
    """Plan, and write the folder. `planting` overrides the scenario's keys of that table."""
    check_folder(folder, plan.RECORD, overwrite=True)
    document = read_document(scenario)
    if planting:
        document["planting"] = _overridden(document.get("planting", {}), planting)
    loaded = load_scenario(document)
    progress = Control(job.progress).span(0, _COMPUTING).report
    try:
        loaded = _widened(loaded, document)
        loaded = replace(loaded, warnings=(*warnings, *loaded.warnings))
        made = planning.plant(loaded, progress, job.cancel, **computing)
    except InputError as error:
        raise InputError(in_form_words(str(error))) from None
    job.progress(_COMPUTING, "Writing the plan")
    made.write(folder, overwrite=True)
    return folder


def _overridden(own: Any, given: dict[str, Any]) -> Any:
    """Other places take with them the keys that described the scenario's own."""
    if not isinstance(own, dict):
        return own  # for the loader to refuse
    stale = {"protect_layer", "weight_column", "protect_weights"} if "protect" in given else set()
    stale |= {"candidates_layer", "cost_column"} if "candidates" in given else set()
    return {key: value for key, value in own.items() if key not in stale} | given


def _widened(scenario: Scenario, document: dict[str, Any]) -> Scenario:
    """With a grid that was left to Plume grown to hold the people and the land nearby."""
    typed, keys, crs = document.get("grid"), scenario.planting or {}, scenario.document["crs"]
    typed = typed if isinstance(typed, dict) else {}
    if scenario.grid is None or "bounds" in typed:
        return scenario
    fitted = footprint(scenario.grid)
    near, held = fitted.buffer(_MOST_WIDENING_M, join_style="mitre"), [fitted]
    for key in ("protect", "candidates"):
        if key not in keys or str(keys[key]).lower().endswith(RASTER_SUFFIXES):
            continue
        label, layer = f"[planting] {key}", keys.get(f"{key}_layer")
        shapes = read_places(keys[key], label, crs, scenario.frame, layer, points=True).geometries
        boxes = shapely.envelope(shapely.buffer(shapely.envelope(shapes), _MARGIN_M))
        held += list(shapely.intersection(boxes, near))
    if shapely.covers(fitted, held).all():
        return scenario
    reach = shapely.get_coordinates(shapely.box(*shapely.total_bounds(held)))
    grid = build_grid(typed, crs, scenario.frame, reach)
    # Loaded again, because the population and the warnings follow the grid.
    return load_scenario(document | {"grid": grid_keys(grid)})


def compare(job: Job, first: Any, second: Any, folder: str, **computing: Any) -> dict[str, Any]:
    """Write the comparison of two scenarios. Returns its maps' titles by file, and warnings."""
    check_folder(folder, comparison.RECORD, overwrite=True)
    scenarios = load_scenario(first), load_scenario(second)
    progress = Control(job.progress).span(0, _COMPUTING).report
    made = planning.compare(*scenarios, progress, job.cancel, **computing)
    job.progress(_COMPUTING, "Writing the comparison")
    made.write(folder, overwrite=True)
    titles = {}
    for stem in made.rasters:
        with rasterio.open(Path(folder, f"{stem}.tif")) as raster:
            titles[f"{stem}.tif"] = (
                f"{raster.tags()['TIFFTAG_IMAGEDESCRIPTION']} ({raster.units[0]})"
            )
    return {"titles": titles, "warnings": made.warnings}
