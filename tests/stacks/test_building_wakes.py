"""Stacks among buildings, through the public API."""

import numpy as np
import pandas as pd
import pytest

import plume_core
from benchmarks import buildings as benchmark
from benchmarks.scores import score
from plume_core.engine.transect import transect
from plume_core.physics.downwash import BluffBody
from plume_core.site.obstacles import Skyline
from plume_core.workers.control import Control
from tests.acceptance.helpers import (
    area,
    at_receptors,
    grid,
    receptors,
    road,
    run,
    scenario,
    square,
    stack,
    varied_hours,
    wind,
)
from tests.stacks.helpers import BOILER, HALL, building, solutions
from tests.terrain.helpers import write_terrain

ALONG = receptors([(x, 0) for x in (60, 100, 200, 600)])


def body(buildings, source=BOILER):
    loaded = scenario(stack=[source], building=buildings, receptor=ALONG)
    blockage, _ = Skyline(loaded.buildings).round(loaded.stacks[0])
    return BluffBody(*blockage.bodies[:, 0])


def test_a_long_hall_in_an_oblique_wind_is_as_deep_as_the_wind_finds_it():
    hall, oblique = body([HALL]), 45 // 3
    # Its box would be 92 m deep; the wind crosses it in 30 m / cos 45°.
    assert hall.length[oblique] == pytest.approx(30 * 2**0.5, rel=0.03)
    assert hall.lee[oblique] == pytest.approx(15 * 2**0.5, rel=0.03)
    assert hall.width[oblique] == pytest.approx(130 / 2**0.5, rel=0.01)


def test_a_building_lies_ahead_in_one_wind_and_behind_in_the_opposite():
    east = body([building(15, 20, -20, 40, 20)])
    assert east.lee[[270 // 3, 90 // 3]] == pytest.approx([40, -20], abs=0.5)
    assert east.strength[[270 // 3, 0]] == pytest.approx([1, 0], abs=0.1)


def test_a_hall_drawn_in_pieces_is_the_same_hall():
    pieces = [building(15, west, -15, west + 20, 15) for west in range(-50, 50, 20)]
    assert body(pieces).length == pytest.approx(body([HALL]).length, rel=1e-3)
    assert body(pieces).width == pytest.approx(body([HALL]).width, rel=1e-3)


@pytest.mark.parametrize(
    ("source", "site"),
    [(BOILER, building(4, 300, -3, 306, 3)), (BOILER | {"height_m": 55}, HALL)],
    ids=["a shed far away", "a stack far above the roof"],
)
def test_what_is_out_of_reach_changes_nothing(source, site):
    bare = at_receptors(run(stack=[source], receptor=ALONG))
    assert at_receptors(run(stack=[source], building=[site], receptor=ALONG)) == pytest.approx(bare)


def test_a_taller_stack_is_washed_down_less_and_the_record_says_what_clears_the_hall(tmp_path):
    results = [
        run(stack=[BOILER | {"height_m": z}], building=[HALL], receptor=ALONG[:2])
        for z in (16, 22, 38)
    ]
    low, middle, high = (at_receptors(result).max() for result in results)
    assert low > middle > 5 * high
    told = [solutions(result)[0].parameters["downwash"]["stacks"] for result in results[1:]]
    hall = {"stack": "Boiler", "building": "Hall", "clearing_height_m": 15 + 1.5 * 15}
    assert told == [[hall | {"clears": False}], [hall | {"clears": True}]]
    results[0].write(tmp_path)
    assert "Boiler would clear Hall at 37.5 m" in (tmp_path / "report.html").read_text("utf-8")


def test_the_cavity_of_a_roof_vent_has_the_concentration_of_the_wind_tunnels():
    """C·U·A/Q behind a block is about 1 to 3 (Wilson and Britter 1982), at any height in it."""
    points = [*receptors([(25, 0)], 1), *receptors([(25, 0)], 10)]
    cube, weather = building(20, -10, -10, 10, 10), wind(wind_height_m=20)
    found = at_receptors(run(stack=[stack(20)], building=[cube], receptor=points, weather=weather))
    assert found * 1e-6 * 5 * 20**2 == pytest.approx([2, 2], abs=1.2)


def test_a_cavity_carries_gas_back_to_the_wall():
    tables = {"stack": [stack(1)], "receptor": receptors([(-10, 0), (10, 0)])}
    upwind, downwind = at_receptors(run(building=[building(20, -35, -20, -15, 20)], **tables))
    assert upwind == pytest.approx(downwind, rel=0.3)
    assert at_receptors(run(**tables))[0] < upwind / 100


def test_the_wake_changes_smoothly_as_the_wind_turns_past_a_tower():
    """AERMOD's building changes from the roof to the tower between two of these winds."""
    site = [building(12, -25, -15, 25, 15), building(25, -15, -65, 35, -35)]
    found = []
    for direction in range(204, 250, 3):
        angle = np.radians(direction + 180)
        point = receptors([(90 * np.sin(angle), 90 * np.cos(angle))])
        tables = {"stack": [stack(14)], "building": site, "receptor": point}
        found += [*at_receptors(run(weather=wind(direction=direction), **tables))]
    assert max(found) > 1.3 * min(found)
    assert np.abs(np.diff(np.log(found))).max() < 0.2


def test_a_value_depends_neither_on_the_other_targets_nor_much_on_the_mesh():
    tables = {"stack": [BOILER], "building": [HALL]}
    found = at_receptors(run(receptor=ALONG, **tables))
    assert at_receptors(run(receptor=ALONG[:1], **tables)) == pytest.approx(found[:1], rel=1e-4)
    finer = at_receptors(run(receptor=ALONG, model={"refinement": 3}, **tables))
    assert found == pytest.approx(finer, rel=0.04)


@pytest.mark.parametrize("source", [BOILER, stack(3, east=60)], ids=["on the roof", "in the lee"])
def test_what_the_budget_deposits_is_on_the_map(source):
    dust = {"name": "dust", "particle_diameter_um": 30}
    result = run(stack=[source], building=[HALL], pollutant=dust, grid=grid(400, 4))
    budget = solutions(result)[0].budget
    on_the_map = solutions(result)[0].fields["dry_deposition"].cells.sum() * 4**2
    assert budget["dry"] > 0.05 * budget["emitted"]
    assert on_the_map == pytest.approx(budget["dry"], rel=0.03)
    assert budget["dry"] + budget["left_grid"] == pytest.approx(1e-3, rel=0.005)


def test_cells_receptors_and_workers_agree_with_a_hill_a_belt_and_calms(tmp_path):
    loaded = scenario(
        stack=[BOILER],
        building=[HALL],
        belt=[{"geometry": area([(x + 150, y) for x, y in square(20)])["geometry"]}],
        terrain=write_terrain(tmp_path / "hill.tif", side=50),
        weather=varied_hours(tmp_path / "hours.csv", 2) | {"calms": "spread"},
        statistics={"maps": ["max_1h"]},
        grid={**grid(105, 10), "height_m": 1.5},
        receptor=receptors([(90, 30)]),
    )
    here, apart = plume_core.run(loaded, workers=1), plume_core.run(loaded, workers=2)
    for name in ("concentration", "max_1h"):
        at_point = here.receptors[f"{name}_ug_m3"][0]
        assert here.rasters[name][7, 19] == pytest.approx(at_point, rel=0.05)
        assert apart.rasters[name] == pytest.approx(here.rasters[name], rel=1e-3, nan_ok=True)


def test_a_section_shows_the_cavity():
    line = {"line": road((0, 0), (200, 0))["geometry"], "top_m": 60, "profiles_at_m": [60]}
    tables = {"stack": [BOILER], "building": [HALL]}
    found = transect(scenario(section=line, grid={}, **tables), Control())
    ladder = [*receptors([(60, 0)], found.heights[0]), *receptors([(60, 0)], found.heights[20])]
    expected = at_receptors(run(receptor=ladder, **tables))
    assert found.profiles["concentration"][0, [0, 20]] == pytest.approx(expected, rel=0.03)


def test_a_terrace_raises_a_roof():
    terrace = HALL | {"height_m": 10, "elevation_m": 105}
    assert body([terrace], BOILER | {"elevation_m": 100}).height == pytest.approx(15)


@pytest.mark.parametrize(("height", "north", "told"), [(3, 0, 1), (15, 0, 0), (3, 14.5, 0)])
def test_a_stack_that_ends_inside_is_named_but_not_a_vent_in_a_roof_or_wall(height, north, told):
    loaded = scenario(stack=[stack(height, north=north)], building=[HALL], receptor=ALONG)
    assert sum('ends inside the building "Hall"' in text for text in loaded.warnings) == told


@pytest.mark.parametrize("case", ["wake", "cavity"])
def test_a_year_is_like_aermods(shared, case, tmp_path):
    theirs = pd.read_csv(shared / f"peer/site/{case}.csv")
    for pairs in benchmark.beside_aermod(benchmark.site_case(case, tmp_path), theirs).values():
        assert score(pairs).fac2 >= 0.75 and 0.5 <= score(pairs).peak_ratio <= 1.6


def test_the_tracer_beside_a_compressor_house(shared):
    found = score(benchmark.aga_texas())
    assert found.fac2 >= 0.5 and abs(found.bias) <= 0.4
