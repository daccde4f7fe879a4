"""Results set against limit values."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Bools, Floats
from ..scenario.model import Scenario
from ..schema.standards import MEAN, Limit, limits_for
from ..weather.hours import Hours
from .peaks import receptors_outside_fence
from .substance import Substance

_WHOLE_YEAR_DAYS = 330


@dataclass(frozen=True)
class Verdict:
    """One pollutant against one limit, outside the fence and with background."""

    pollutant: str
    name: str
    statistic: str
    limit: float
    unit: str
    note: str
    map: str | None = None  # the raster that was judged; None if the run has none that fits
    highest: float | None = None  # of all cells and receptors
    exceeded: bool | None = None
    area_ha: float | None = None
    people: float | None = None
    receptors: int | None = None
    reaches_edge: bool = False  # so area and people are counted too low
    indicative: bool = False  # the weather is less than the limit asks for


def judge(
    scenario: Scenario, hours: Hours, substance: Substance, outside: Bools, people: Floats | None
) -> list[Verdict]:
    emitted = any(pollutant.name == substance.name for pollutant in scenario.pollutants)
    return [
        _verdict(scenario, hours, substance, limit, outside, people)
        for limit in limits_for(scenario.output, substance.name, emitted)
    ]


def _verdict(
    scenario: Scenario,
    hours: Hours,
    substance: Substance,
    limit: Limit,
    outside: Bools,
    people: Floats | None,
) -> Verdict:
    name, caveat = _fitting_map(hours, substance, limit)
    note = caveat or limit.note
    head = (substance.name, limit.name, limit.statistic, limit.value, substance.unit.label, note)
    if name is None:
        return Verdict(*head)
    item, grid = substance.maps[name], scenario.grid
    totals = [np.empty(0)]
    found: dict[str, Any] = {}
    if item.receptors is not None and scenario.receptors:
        at_receptors = item.receptors[..., receptors_outside_fence(scenario)] + substance.background
        totals.append(at_receptors.ravel())
        found["receptors"] = int((at_receptors > limit.value).sum())
    if item.cells is not None and grid is not None:
        cells = item.cells.reshape(-1, *grid.shape).max(axis=0).astype(float) + substance.background
        above = outside & (cells > limit.value)
        totals.append(cells[outside])
        found |= _extent(above, grid.cell_area, people)
    values = np.concatenate(totals)
    if not np.isfinite(values).any():
        return Verdict(*head[:-1], "Every cell and receptor lies inside the fence.")
    highest = float(np.nanmax(values))
    if caveat and name.startswith("rank") and highest <= substance.background:
        return Verdict(*head[:-1], "The weather is too short to have a value of this rank.")
    return Verdict(*head, name, highest, highest > limit.value, indicative=bool(caveat), **found)


def _extent(above: Bools, cell_area: float, people: Floats | None) -> dict[str, Any]:
    return {
        "area_ha": float(above.sum() * cell_area / 1e4),
        "people": None if people is None else float(people[above].sum()),
        "reaches_edge": bool(above[[0, -1]].any() or above[:, [0, -1]].any()),
    }


def _fitting_map(hours: Hours, substance: Substance, limit: Limit) -> tuple[str | None, str]:
    """The map to judge by, if any, and why it falls short of what the limit means."""
    calendar = hours.calendar
    one_wind = calendar is None and hours.used == 1
    is_short = calendar is not None and np.ptp(calendar.slot) < 24 * _WHOLE_YEAR_DAYS
    caveat = "The weather covers less than a year." if is_short else ""
    if limit.statistic == MEAN and one_wind:
        return None, "One steady wind gives no long-term mean. Use hourly weather or a wind rose."
    wanted = ("mean_year", "concentration") if limit.statistic == MEAN else (limit.statistic,)
    if name := next((name for name in wanted if name in substance.maps), None):
        return name, caveat
    if one_wind and limit.statistic.endswith("_1h") and "concentration" in substance.maps:
        return "concentration", "Judged by the one steady wind; another hour may be worse."
    return None, "This statistic needs hourly weather and the boundary-layer model."
