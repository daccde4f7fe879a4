"""From a scenario and its weather to the solver's job."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from operator import itemgetter
from typing import Any

import numpy as np
import shapely

from ..arrays import Floats
from ..errors import Check
from ..physics.removal import Removal, rates_over_land, removal_rates
from ..physics.species import SizeFraction, Species
from ..published.long_range import leakage_velocity
from ..scenario.frame import Grid
from ..scenario.model import Area, Pollutant, Road, Scenario, Source, Stack
from ..seam.question import Question
from ..seam.targets import Land, Targets
from ..weather.hours import Hours, hourly_factor
from .blends import Rungs, profiles_for, rungs_for
from .covers import land_around
from .emitters import Emitters, Points
from .footprint import Physics
from .job import Job, Kind
from .mesh import Mesh
from .outlet import Outlet
from .quads import Quads
from .readout import Readout
from .receptors import ladder_for
from .slopes import ladder_up_to
from .surfaces import Surfaces

_MOST_NAMED = 5
_FEW_SOURCES = 8  # so many are each depleted by their own surroundings
_MOST_APART = 6  # kinds of area and road; any more are blended
_MOST_LAYERS = 256  # rungs times profiles in one blend
_ROAD = 10.0  # [m]; a receptor is taken to see no finer detail than a road's width
_HIGH_HOURS = 0.25  # the share of a year whose ranks the short cuts keep
_LEVEL = 0.01  # [m] of rise that is none


def build_job(question: Question, check: Check = lambda: None) -> tuple[Job, Readout]:
    """The job that reaches the targets, and how it is read there.

    Without a grid, the budget is kept for the smallest square round the sources and the points.
    """
    scenario, hours, pollutant = question.scenario, question.hours, question.pollutant
    targets, corners = question.targets, _source_corners(scenario)
    grid = targets.grid or _square_round(np.concatenate([corners, targets.points]), scenario)
    outline = grid.to_local([(0, 0), (grid.rows, 0), (0, grid.columns), grid.shape])
    places = np.concatenate([outline, targets.points])
    reach = np.linalg.norm(places[:, None] - corners, axis=2).max() + 2 * grid.cell_area**0.5
    mesh = Mesh.for_hours(float(reach), scenario.model.refinement, hours.used, _ranks_low(question))
    first = grid.height if targets.grid else float(min(targets.heights, default=0))
    heights = [first, *ladder_for(targets.heights)]
    seen_at = list(heights)
    bases = {number: _base(source, targets) for number, source in question.sources.items()}
    summit = targets.ground.summit if targets.ground else 0.0
    if relief := max((summit - base for base in bases.values() if base is not None), default=0):
        outlets = sorted(
            {one.height for n, one in question.sources.items() if bases[n] is not None}
        )
        heights += ladder_up_to(relief + max(heights), outlets, hours.used, mesh)
    heights = list(dict.fromkeys(heights))

    sizes: dict[tuple[SizeFraction, ...], int] = {}
    members = defaultdict(list)
    apart = targets.land is not None and len(question.sources) <= _FEW_SOURCES
    # Areas and roads first: they gain most from being among the kinds that are kept.
    for number, source in sorted(question.sources.items(), key=lambda p: isinstance(p[1], Stack)):
        physics = sizes.setdefault(source.sizes_for(pollutant.species), len(sizes))
        outlet = Outlet.of(source, scenario.model.plume_rise, hours)
        key = outlet, physics, source.factors, isinstance(source, Stack)
        own_land = number if apart and isinstance(source, Stack) else None
        members[*key, bases[number], own_land].append((number, source))
    factor = cache(lambda factors: hourly_factor(factors, hours, pollutant.name))
    kinds = []
    for own, physics in sizes.items():
        flat = [key for key in members if key[1] == physics and not key[3]]
        if len(flat) > _MOST_APART:
            sources = sorted((pair for key in flat for pair in members.pop(key)), key=itemgetter(0))
            each = [Outlet(source.height, source.initial_sigma_z) for _, source in sources]
            blur = np.clip(grid.cell_area**0.5, _ROAD / 2, _ROAD if len(targets.points) else None)
            rungs = rungs_for(each, _physics(question, own, None), mesh, seen_at, blur, check)
            kinds += _blended(question, sources, rungs, physics, grid, mesh, check)
    kinds += [
        Kind(
            part,
            physics,
            factor(factors) if share is None else factor(factors) * share,
            _emitters(sources, pollutant, grid, mesh),
            sum(source.emission[pollutant.name] for _, source in sources),
            base,
            0.0 if base is None else summit - base,
        )
        for (outlet, physics, factors, _, base, _), sources in members.items()
        for part, share in outlet.parts(hours.air, mesh.refinement)
    ]
    if targets.land:
        land, around = land_around([kind.emitters for kind in kinds], targets.land, mesh)
        kinds = [replace(kind, around=own) for kind, own in zip(kinds, around, strict=True)]
        targets = replace(targets, land=land)
    all_physics = [_physics(question, own, targets.land) for own in sizes or [()]]
    shared = len(scenario.sources) if question.keeps_shares else None
    job = Job(mesh, grid, heights, all_physics, kinds, hours.weight)
    return job, Readout.of(targets, heights, shared)


def _ranks_low(question: Question) -> bool:
    """Whether a statistic lies so far down the hours that the plumes' faint edges decide it."""
    return any(
        one.value < 100 * (1 - _HIGH_HOURS)
        if one.kind == "percentile"
        else one.kind == "rank" and one.value > _HIGH_HOURS * 8760 / one.hours
        for one in question.statistics
    )


def _blended(
    question: Question,
    sources: Sequence[tuple[int, Source]],
    rungs: Rungs,
    physics: int,
    grid: Grid,
    mesh: Mesh,
    check: Check,
) -> list[Kind]:
    """A kind for each rung; or several sets of them, if the profiles are too unlike for one."""
    hours, name = question.hours, question.pollutant.name
    profiles = profiles_for(
        [source.factors for _, source in sources],
        lambda factors: hourly_factor(factors, hours, name),
        hours.weight,
        _MOST_LAYERS // len(rungs.outlets) + 1,
        mesh.refinement,
        check,
    )
    if profiles is None:
        halves = slice(len(sources) // 2), slice(len(sources) // 2, None)
        parts = [(sources[half], rungs._replace(shares=rungs.shares[:, half])) for half in halves]
        return [k for part in parts for k in _blended(question, *part, physics, grid, mesh, check)]
    owners = [number for number, _ in sources]
    shares = np.zeros((len(profiles.factors), len(rungs.outlets), owners[-1] + 1), np.float32)
    shares[..., owners] = profiles.shares[:, None] * rungs.shares
    surfaces, kinds = Surfaces(_quads(sources, question.pollutant), grid, mesh, shares), []
    emission = np.array([source.emission[name] for _, source in sources])
    usual = np.maximum(profiles.factors @ hours.weight @ profiles.shares, 1e-12)  # mean factors
    for outlet, own in zip(*rungs, strict=True):
        # For the budget, a rung emits its true mean, in the hours of the sources that lean on it.
        factor = profiles.shares @ (np.maximum(own, 1e-3) * emission) @ profiles.factors
        factor /= max(factor @ hours.weight, 1e-30)
        rung = np.zeros(shares.shape[2])
        rung[owners] = own * usual
        kind = Kind(outlet, physics, factor, surfaces, float(emission @ rung[owners]))
        kinds.append(replace(kind, profiles=profiles.factors, rung=rung))
    return kinds


def _base(source: Source, targets: Targets) -> float | None:
    """The elevation of a stack, if any target stands higher. Areas and roads follow the ground."""
    if not isinstance(source, Stack) or source.elevation is None or targets.ground is None:
        return None
    return source.elevation if targets.ground.above(source.elevation).max() > _LEVEL else None


def _source_corners(scenario: Scenario) -> Floats:
    """The corners of the box round all sources."""
    shapes = [area.geometry for area in scenario.areas] + [road.geometry for road in scenario.roads]
    places = np.concatenate(
        [
            np.reshape([(stack.x, stack.y) for stack in scenario.stacks], (-1, 2)),
            shapely.bounds(np.array(shapes, object)).reshape(-1, 2),
        ]
    )
    margin = max((road.width for road in scenario.roads), default=0.0)
    (west, south), (east, north) = places.min(axis=0) - margin, places.max(axis=0) + margin
    return np.array([(west, south), (west, north), (east, south), (east, north)])


def _square_round(points: Floats, scenario: Scenario) -> Grid:
    mapped = scenario.frame.to_map(points)
    x, y = (mapped.min(axis=0) + mapped.max(axis=0)) / 2
    side = 1.001 * np.ptp(mapped, axis=0).max() + 1
    return Grid(scenario.frame, x - side / 2, y + side / 2, side / 10, 10, 10, 0.0)


def _emitters(
    sources: Sequence[tuple[int, Source]], pollutant: Pollutant, grid: Grid, mesh: Mesh
) -> Emitters:
    if stacks := [source for _, source in sources if isinstance(source, Stack)]:
        places = np.array([(stack.x, stack.y) for stack in stacks])
        emission = np.array([stack.emission[pollutant.name] for stack in stacks])
        return Points(places, emission, np.array([number for number, _ in sources]), grid, mesh)
    return Surfaces(_quads(sources, pollutant), grid, mesh)


def _quads(sources: Sequence[tuple[int, Source]], pollutant: Pollutant) -> Quads:
    owners = np.array([number for number, _ in sources])
    emission = np.array([source.emission[pollutant.name] for _, source in sources])
    # Scenario.sources lists the areas before the roads.
    areas = [source.geometry for _, source in sources if isinstance(source, Area)]
    roads = [source for _, source in sources if isinstance(source, Road)]
    count, parts = len(areas), []
    if areas:
        parts.append(Quads.of_polygons(areas, emission[:count], owners[:count]))
    if roads:
        lines, widths = [road.geometry for road in roads], np.array([road.width for road in roads])
        parts.append(Quads.of_lines(lines, widths, emission[count:], owners[count:]))
    return Quads.joined(parts)


def _physics(question: Question, sizes: tuple[SizeFraction, ...], land: Land | None) -> Physics:
    scenario, hours, pollutant = question.scenario, question.hours, question.pollutant
    primary = replace(pollutant.species, sizes=sizes) if sizes else pollutant.species
    return Physics(
        hours.air,
        _removals(primary, scenario, hours, land),
        _removals(pollutant.secondary, scenario, hours, land) if pollutant.secondary else (),
        pollutant.secondary_mass_ratio,
    )


def _removals(
    species: Species, scenario: Scenario, hours: Hours, land: Land | None
) -> list[Removal]:
    usual, mapped = scenario.site.land_cover, scenario.site.roughness_is_mapped
    if land:
        removals = rates_over_land(species, hours.air, usual, land.covers, own_air=mapped)
    else:
        removals = removal_rates(species, hours.air, usual)
    if scenario.model.leakage != "long-range":
        return removals
    export = leakage_velocity(hours.air, scenario.model.parameters)
    return [replace(removal, leakage=removal.leakage + export) for removal in removals]


def job_warnings(question: Question) -> list[str]:
    air, method = question.hours.air, question.scenario.model.plume_rise
    stacks = [s for s in question.sources.values() if isinstance(s, Stack) and not s.blockage]
    aloft = [
        f'"{one.name}"'
        for one in (stacks if len(air) == 1 else ())
        if Outlet.of(one, method, question.hours).rise(air).share_aloft[0] > 0.5
    ]
    if not aloft:
        return []
    more = f" and {len(aloft) - _MOST_NAMED:,} more" * (len(aloft) > _MOST_NAMED)
    return [
        f"Stack{'s' * (len(aloft) > 1)} {', '.join(aloft[:_MOST_NAMED])}{more}: most of the plume "
        f"travels above the mixing height of {air.mixing_height[0]:.0f} m, so little of it "
        "reaches the ground in this weather. Try a sunny day too."
    ]


def job_parameters(job: Job) -> dict[str, Any]:
    """The means over the used hours of what the physics supplied."""

    def mean(values: Floats) -> float:
        return float(job.weight @ values)

    def rates(removal: Removal) -> dict[str, float]:
        return {
            "mass_fraction": removal.mass_fraction,
            "surface_velocity_m_s": mean(removal.surface_velocity),
            "settling_velocity_m_s": mean(removal.settling),
            "washout_per_s": mean(removal.washout),
            "decay_per_s": mean(removal.decay),
            "leakage_velocity_m_s": mean(removal.leakage),
        }

    return {
        "friction_velocity_m_s": mean(job.air.friction_velocity),
        "mixing_height_m": mean(job.air.mixing_height),
        "roughness_m": mean(job.air.roughness),
        "removal": [rates(removal) for physics in job.physics for removal in physics.removals],
        "secondary_removal": [rates(removal) for removal in job.physics[0].secondary],
    }
