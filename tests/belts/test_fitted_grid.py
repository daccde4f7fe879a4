"""A grid that is left to Plume holds the people and the land of [planting]."""

import pytest

from plume_core import load_scenario

X, Y = 500_000, 5_500_000


def north_edge(planting, **grid):
    road = {"geometry": f"LINESTRING ({X} {Y}, {X + 500} {Y})", "emission_g_km_s": 1}
    keys = {"crs": "EPSG:32633", "weather": {"wind_from_deg": 180, "wind_speed_m_s": 3}}
    keys |= {"road": [road], "grid": {"cell_m": 10, **grid}, "planting": {"area_ha": 1, **planting}}
    return load_scenario(keys).grid.bounds[3] - Y


def test_the_grid_grows_to_the_people_nearby_but_not_to_a_whole_region():
    def people(*distances):
        return {"protect": [f"POINT ({X} {Y + distance})" for distance in distances]}

    alone = north_edge({})
    assert alone < 900 < north_edge(people(900)) < 1000
    assert north_edge(people(900, 30_000)) == north_edge(people(900))
    region = f"POLYGON (({X} {Y}, {X + 9000} {Y}, {X} {Y + 30_000}, {X} {Y}))"
    assert north_edge({"candidates": region}) == pytest.approx(alone + 2000, abs=10)
    assert north_edge(people(900), bounds=[X, Y - 100, X + 500, Y + 100]) == 100
