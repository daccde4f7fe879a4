"""Results against limit values, on a Gaussian hill whose areas are known."""

import math
import re

import geopandas as gpd
import pytest
import shapely

from plume_core import InputError, load_scenario
from plume_core.schema.standards import STANDARDS
from tests.output.helpers import CENTRE, WIDTH, X, Y, document, hourly_weather, make_result


def hectares_above(share_of_peak):
    return 2 * math.pi * WIDTH**2 * math.log(1 / share_of_peak) / 1e4


def own(value, **keys):
    return {"limit": [{"value_ug_m3": value, **keys}]}


def test_area_above_a_limit_counts_the_background(tmp_path):
    [verdict] = make_result(
        weather=hourly_weather(tmp_path),
        pollutant={"name": "SO2", "background_ug_m3": 10},
        output=own(80),
    ).limits
    assert verdict["exceeded"]
    assert verdict["highest"] == pytest.approx(110)
    assert verdict["area_ha"] == pytest.approx(hectares_above(0.7), rel=0.02)
    assert verdict["receptors"] == 1
    assert verdict["indicative"] and "less than a year" in verdict["note"]


def test_land_and_receptors_inside_the_fence_are_left_out(tmp_path):
    fence = shapely.Point(X + CENTRE[0], Y + CENTRE[1]).buffer(200)
    [verdict] = make_result(
        weather=hourly_weather(tmp_path), site={"boundary": fence.wkt}, output=own(20)
    ).limits
    assert verdict["area_ha"] == pytest.approx(hectares_above(0.2) - fence.area / 1e4, rel=0.02)
    assert verdict["highest"] == pytest.approx(100 * math.exp(-0.5 * (200 / WIDTH) ** 2), rel=0.01)
    assert verdict["receptors"] == 1


def test_people_above_a_limit(tmp_path):
    town = shapely.box(X - 1000, Y - 1000, X + 1000, Y + 1000)  # 400 ha
    layer = gpd.GeoDataFrame({"residents": [20_000]}, geometry=[town], crs=32633)
    layer.to_crs(4326).to_file(tmp_path / "town.gpkg")
    people = {"population": str(tmp_path / "town.gpkg"), "population_column": "residents"}
    result = make_result(weather=hourly_weather(tmp_path), output=own(20) | people)
    assert result.limits[0]["people"] == pytest.approx(50 * hectares_above(0.2), rel=0.02)
    report = (result.write(tmp_path / "out") / "report.html").read_text()
    assert re.search(r"about 4,[56]00 people", report)


@pytest.mark.parametrize(
    ("keys", "message"),
    [({}, "population_column is missing"), ({"population_column": "people"}, "nobody in")],
)
def test_a_population_that_would_be_miscounted_is_refused(tmp_path, keys, message):
    (tmp_path / "town.csv").write_text(f"x,y,people\n{X + 9000},{Y},500\n")
    with pytest.raises(InputError, match=message):
        load_scenario(document(output={"population": str(tmp_path / "town.csv"), **keys}))


def test_a_set_brings_the_statistics_it_needs(tmp_path):
    result = make_result(weather=hourly_weather(tmp_path), output={"limits": "eu"})
    # 125 µg/m³ may be passed on 3 days, and 350 in 24 hours. The two maps peak at 200 and 400.
    found = [(item["map"], item["limit"], round(item["highest"])) for item in result.limits]
    assert found == [("rank4_24h", 125, 200), ("rank25_1h", 350, 400)]


def test_a_rank_beyond_the_weather_is_not_called_met(tmp_path):
    result = make_result(0.0, weather=hourly_weather(tmp_path), output={"limits": "eu"})
    assert [item["exceeded"] for item in result.limits] == [None, None]


def test_one_wind_is_compared_only_with_hourly_limits():
    annual, daily, hourly = make_result(output={"limits": "eu2030"}).limits
    assert annual["exceeded"] is None and daily["exceeded"] is None
    assert hourly["exceeded"] is False and hourly["indicative"]


def test_nox_is_not_judged_as_no2(tmp_path):
    result = make_result(pollutant={"name": "NOx"}, output={"limits": "who2021"})
    assert result.limits == []
    assert any("not compared with the limits for NO2" in text for text in result.warnings)
    assert "no NO2 method was chosen" in (result.write(tmp_path) / "report.html").read_text()


@pytest.mark.parametrize("name", STANDARDS)
def test_every_limit_names_a_statistic_that_exists(tmp_path, name):
    limits = STANDARDS[name].limits
    rates = {limit.pollutant: 1 for limit in limits}
    result = make_result(
        grid=False,
        weather=hourly_weather(tmp_path),
        pollutant=[{"name": pollutant} for pollutant in rates],
        stack=[document()["stack"][0] | {"emission_g_s": rates}],
        output={"limits": name},
    )
    assert sum(item["exceeded"] is not None for item in result.limits) == len(limits)


@pytest.mark.parametrize(
    ("pollutant", "grams_per_mole", "ppb"),
    [("NO2", 46.01, [53, 100]), ("SO2", 64.07, [75]), ("CO", 28.01, [9000, 35000])],
)
def test_us_gas_limits_are_their_ppb_at_25_celsius(pollutant, grams_per_mole, ppb):
    values = [limit.value for limit in STANDARDS["us"].limits if limit.pollutant == pollutant]
    # The regulation itself rounds 9 ppm of CO to 10 mg/m³.
    tolerance = 0.03 if pollutant == "CO" else 0.005
    assert values == pytest.approx([x * grams_per_mole / 24.465 for x in ppb], rel=tolerance)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"pollutant": "S02"}, 'Did you mean "SO2"'),
        ({"statistic": "yearly"}, "yearly"),
        ({"statistic": "over350_1h"}, "rank"),
    ],
)
def test_an_own_limit_that_could_never_apply_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        load_scenario(document(output=own(5, **keys)))
