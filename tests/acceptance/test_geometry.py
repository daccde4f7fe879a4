"""Sources add, maps turn with the wind, and the coordinate system changes nothing."""

import numpy as np
import pytest
from pyproj import Geod, Transformer

from tests.acceptance.helpers import (
    EAST,
    NORTH,
    area,
    at_receptors,
    centres,
    grid,
    hot_stack,
    receptors,
    road,
    run,
    square,
    stack,
    wind,
)

DOWNWIND = [(150, 40), (300, 100), (300, 180), (700, 250), (1500, 550)]


def assert_close(found, expected, tolerance, floor=0.01):
    """Relative to each value, or to `floor` of the peak where the value is lower."""
    error = np.abs(found - expected) / np.maximum(expected, floor * expected.max())
    assert error.max() <= tolerance


@pytest.mark.parametrize("stability", "BDF")
def test_an_area_equals_its_many_points(stability):
    site = {
        "weather": wind(stability, 3, 250),
        "grid": grid(525, 50),
        "receptor": receptors(DOWNWIND),
    }
    # Gauss points: an even lattice stops short of the outline, and so misses the plume's flanks.
    steps = (np.arange(-90, 100, 20)[:, None] + np.array([-10, 10]) / 3**0.5).ravel().tolist()
    places = [(x, y) for x in steps for y in steps if max(abs(x), abs(y)) > 40]
    share = {"emission_g_s": 1 / len(places), "initial_sigma_z_m": 1}
    points = run(stack=[stack(2, *place, **share) for place in places], **site)
    whole = run(area=[area(square(100), square(40), initial_sigma_z_m=1)], **site)
    assert_close(at_receptors(whole), at_receptors(points), 0.05)
    x, y = centres(whole)
    clear = np.maximum(abs(x - EAST), abs(y - NORTH)) > 125
    found, expected = whole.rasters["concentration"], points.rasters["concentration"]
    assert_close(found[clear], expected[clear], 0.05, floor=0.05)
    # On the area itself the points' spacing shows, so the peak is the measure there.
    assert_close(found, expected, 0.02, floor=1)


@pytest.mark.parametrize(
    ("weather", "first", "second"),
    [
        (wind("F", 2, 250), {"stack": [stack(2)]}, {"stack": [hot_stack(100, -200, 50)]}),
        (wind("C", 4, 250), {"stack": [hot_stack(20)]}, {"area": [area(square(80))]}),
        (wind("E", 3, 250), {"road": [road((0, -300), (50, 300))]}, {"area": [area(square(80))]}),
    ],
    ids=["2 m and 100 m at night", "stack and area", "road and area"],
)
def test_sources_add(weather, first, second):
    site = {
        "weather": weather,
        "grid": grid(2000, 50),
        "receptor": receptors(DOWNWIND),
        "pollutant": {"name": "SO2"},
    }
    both = {kind: first.get(kind, []) + second.get(kind, []) for kind in first | second}
    one, other, together = (run(**site, **sources) for sources in (first, second, both))
    assert_close(at_receptors(together), at_receptors(one) + at_receptors(other), 0.01)
    for name in ("concentration", "dry_deposition"):
        assert_close(together.rasters[name], one.rasters[name] + other.rasters[name], 0.01)


def plume_map(direction):
    sources = {"stack": [hot_stack(20)], "area": [area(square(60))]}
    return run(weather=wind("C", 4, direction), grid=grid(1025, 50), **sources)


@pytest.mark.parametrize(("direction", "bearing"), [(270, 90), (0, 180), (360, 180), (37, 217)])
def test_the_plume_lies_away_from_where_the_wind_comes_from(direction, bearing):
    result = plume_map(direction)
    x, y = centres(result)
    mass = result.rasters["concentration"] * (np.hypot(x - EAST, y - NORTH) < 1000)
    found = np.degrees(np.arctan2((mass * (x - EAST)).sum(), (mass * (y - NORTH)).sum()))
    assert found % 360 == pytest.approx(bearing, abs=0.5)


def test_a_quarter_turn_of_the_wind_turns_the_map():
    west, north, again = (plume_map(deg).rasters["concentration"] for deg in (270, 0, 360))
    assert_close(north, np.rot90(west, -1), 0.01)
    assert_close(again, north, 1e-3)


def test_any_turn_of_the_wind_turns_the_values():
    def values(turn):
        points = (np.array(DOWNWIND) @ [1, 1j]) * np.exp(-1j * np.radians(turn))
        places = receptors(zip(points.real.tolist(), points.imag.tolist(), strict=True))
        weather = wind("D", 4, 250 + turn)
        return at_receptors(run(weather=weather, stack=[hot_stack(20)], receptor=places))

    assert_close(values(37.3), values(0), 0.01)


LONGITUDE, LATITUDE, UTM = -149, 60, "EPSG:32606"
EARTH = Geod(ellps="WGS84")


def place(crs, east, north):
    """The point so many true metres from the site's centre."""
    bearing, distance = np.degrees(np.arctan2(east, north)), np.hypot(east, north)
    longitude, latitude, _ = EARTH.fwd(LONGITUDE, LATITUDE, bearing, distance)
    return Transformer.from_crs(4326, crs, always_xy=True).transform(longitude, latitude)


def seen_through(crs):
    """Receptor values, and the mass [g/s] deposited within 1.5 km with its mean distance."""
    corners = [place(crs, *corner) for corner in [*square(50), (-50, -50)]]
    outline = ", ".join(f"{x!r} {y!r}" for x, y in corners)
    result = run(
        crs=crs,
        weather=wind("D", 4, 250),
        pollutant={"name": "SO2"},
        grid={"crs": UTM, "bounds": [*place(UTM, -1700, -1700), *place(UTM, 1700, 1700)]}
        | {"cell_m": 25},
        stack=[hot_stack(20) | dict(zip("xy", place(crs, 0, 0), strict=True))],
        area=[{"geometry": f"POLYGON (({outline}))", "emission_g_m2_s": 1e-4}],
        receptor=[dict(zip("xy", place(crs, *point), strict=True)) for point in DOWNWIND],
    )
    to_degrees = Transformer.from_crs(result.crs, 4326, always_xy=True)
    longitude, latitude = to_degrees.transform(*centres(result))
    reach = EARTH.inv(0 * longitude + LONGITUDE, 0 * latitude + LATITUDE, longitude, latitude)[2]
    row, column = np.array(reach.shape) // 2
    cell = [row, row + 1, row + 1, row], [column, column, column + 1, column + 1]
    cell_area = abs(EARTH.polygon_area_perimeter(longitude[cell], latitude[cell])[0])
    grams = result.rasters["dry_deposition"] * cell_area * 1e-6 * (reach < 1500)
    return np.array([*at_receptors(result), grams.sum(), np.average(reach, weights=grams)])


@pytest.mark.parametrize(
    "crs",
    ["EPSG:4326", "EPSG:3857", "EPSG:3413", "+proj=tmerc +lon_0=-150 +datum=WGS84 +units=us-ft"],
    ids=["degrees", "Web Mercator", "north turned by 104°", "feet"],
)
def test_every_coordinate_system_agrees_with_utm(crs):
    assert seen_through(crs) == pytest.approx(seen_through(UTM), rel=0.02)
