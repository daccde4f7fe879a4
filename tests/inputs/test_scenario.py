"""Keys, units, presets and the messages for bad ones."""

import json
import math
import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest

from plume_core import InputError, load_scenario
from plume_core.scenario import read_document, write_scenario
from plume_core.schema import limits
from plume_core.schema.reference import reference_page
from tests.inputs.helpers import WIND, X, Y, document, load, refusal, save, square, stack

ROOT = Path(__file__).resolve().parents[2]
LINE = f"LINESTRING ({X} {Y}, {X + 2000} {Y})"
TRUE = 1 / 0.9996  # ground metres in one metre of UTM, on the central meridian


def test_sources_arrive_in_si_units_and_true_metres():
    scenario = load(
        stack=[stack(diameter_m=2, flow_m3_s=10 * math.pi)],
        area=[{"geometry": square(100), "emission_g_m2_s": 0.002}],
        road=[{"geometry": LINE, "emission_g_km_s": 0.25}],
    )
    rates = [source.emission["pollutant"] for source in scenario.sources]
    assert rates == pytest.approx([0.01, 0.02 * TRUE**2, 0.0005 * TRUE], rel=1e-5)
    assert scenario.stacks[0].exit_velocity == pytest.approx(10)
    assert scenario.stacks[0].exit_temperature is None
    assert scenario.roads[0].initial_sigma_z > 0
    assert [source.name for source in scenario.sources] == ["Stack 1", "Area 1", "Road 1"]
    assert scenario.warnings == ()


def test_several_pollutants_and_odour():
    scenario = load(
        pollutant=[{"name": "SO2", "background_ug_m3": 4}, {"name": "pm10"}, {"name": "Odor"}],
        stack=[
            stack(emission_g_s={"so2": 12, "PM10": 2}),
            stack(emission_g_s=None, emission_ou_s=9),
        ],
    )
    so2, pm10, odour = scenario.pollutants
    assert so2.background == pytest.approx(4e-9)
    assert pm10.species.preset == "PM10" and pm10.species.sizes and odour.is_odour
    assert scenario.stacks[0].emission == {"SO2": 0.012, "pm10": 0.002, "Odor": 0}
    assert scenario.stacks[1].emission == {"SO2": 0, "pm10": 0, "Odor": 9}


@pytest.mark.parametrize(
    ("keys", "names"),
    [
        ({"emission_g_s": {"NOx": 1, "SO2": 2}}, ["NOx", "SO2"]),
        ({"emission_g_s": None, "emission_ou_s": 5}, ["odour"]),
        ({"emission_ou_s": 5}, ["pollutant", "odour"]),
    ],
)
def test_pollutants_follow_from_the_emissions_when_none_is_declared(keys, names):
    assert [pollutant.name for pollutant in load(stack=[stack(**keys)]).pollutants] == names


def test_keys_override_a_preset():
    keys = {"name": "SO2", "deposition_velocity_m_s": 0, "secondary": {"mass_ratio": 2}}
    (pollutant,) = load(pollutant=keys).pollutants
    assert pollutant.species.deposition_velocity == 0 and pollutant.species.washout is None
    assert (pollutant.secondary.name, pollutant.secondary_mass_ratio) == ("sulphate", 2)
    assert pollutant.species.decay > 0
    assert load(pollutant={"name": "SO2"}).pollutants[0].species.decay == 0


def test_size_fractions():
    sizes = {"particle_diameter_um": [1, 10, 30], "mass_fractions": [0.33, 0.33, 0.33]}
    found = load(pollutant=sizes | {"particle_density_kg_m3": 1500}).pollutants[0].species.sizes
    expected = [(diameter, 1500, 1 / 3) for diameter in (1e-6, 1e-5, 3e-5)]
    assert np.allclose([(s.diameter, s.density, s.mass_fraction) for s in found], expected, atol=0)


def test_statistics():
    maps = ["max_24h", "rank19_1h", "p99.8_8h", "over350_3h"]
    found = [(s.kind, s.hours, s.value) for s in load(statistics={"maps": maps}).statistics]
    assert found[:3] == [("rank", 24, 1), ("rank", 1, 19), ("percentile", 8, 99.8)]
    assert found[3] == ("over", 3, pytest.approx(350e-9))
    smell = load(stack=[stack(emission_g_s=None, emission_ou_s=1)], statistics={"maps": "over3_1h"})
    assert smell.statistics[0].value == 3


TWO = [{"name": "SO2"}, {"name": "NOx"}]
BAD = [
    ({"stack": [stack(name="Kiln", hieght_m=3)]}, ['Stack "Kiln"', 'Did you mean "height_m"']),
    ({"wether": {}}, ['Did you mean "weather"']),
    ({"weather": WIND | {"wind_speed": 1}}, ["[weather]", 'Did you mean "wind_speed_m_s"']),
    ({"weather": WIND | {"temperature_k": 15}}, ["Celsius", "288.15"]),
    ({"stack": [stack(name="Kiln", exit_temperature_k=140)]}, ["Kiln", "Celsius", "413.15"]),
    ({"stack": [stack(height_m=None)]}, ["Stack 1", "height_m is missing"]),
    ({"stack": [stack(emission_g_s=None)]}, ["emission is missing", "emission_g_s"]),
    ({"stack": [stack(emission_g_s=-1)]}, ["emission_g_s is -1", "0 or more"]),
    ({"stack": [stack(height_m=float("nan"))]}, ["finite"]),
    ({"stack": [stack(height_m=True)]}, ["should be a number"]),
    ({"stack": [stack(height_m="1,234")]}, ["could be 1.234 or 1234"]),
    ({"stack": [stack(flow_m3_s=3)]}, ["needs diameter_m"]),
    ({"stack": [stack(flow_m3_s=36000, diameter_m=1)]}, ["per hour"]),
    ({"stack": [stack(emission_factors={"hour": [1] * 23})]}, ["24 numbers, not 23"]),
    ({"stack": []}, ["no source"]),
    ({"area": [{"geometry": square(), "emission_g_s": 1, "emission_g_m2_s": 1}]}, ["Keep one"]),
    ({"area": [{"geometry": LINE, "emission_g_s": 1}]}, ["LineString", "polygon"]),
    ({"area": [{"geometry": "POLYGON ((1 2", "emission_g_s": 1}]}, ["not WKT"]),
    ({"area": [{"geometry": square(0), "emission_g_s": 1}]}, ["no area"]),
    ({"pollutant": TWO}, ["several pollutants", '"SO2" = 1']),
    ({"pollutant": TWO, "stack": [stack(emission_g_s={"S02": 1})]}, ['Did you mean "SO2"']),
    ({"pollutant": [{"name": "SO2"}, {"name": "so2"}]}, ["Two pollutants"]),
    ({"pollutant": {"name": "odour"}}, ["emission_ou_s"]),
    ({"pollutant": {"name": "SO2", "no2_method": "arm2"}}, ["NOx"]),
    ({"pollutant": {"particle_diameter_um": [1, 2]}}, ["mass_fractions"]),
    ({"pollutant": {"particle_diameter_um": [1, 2], "mass_fractions": [0.5, 0.2]}}, ["0.7"]),
    ({"site": {"land_cover": "suburb"}}, ['Did you mean "suburban"']),
    ({"statistics": {"maps": ["max_2h"]}}, ["max_2h", "24h"]),
    ({"statistics": {"maps": ["p101_1h"]}}, ["up to 100"]),
    ({"grid": False}, ["receptor"]),
    ({"format": 2, "new_key": 1}, ["format 2", "Update Plume"]),
]


@pytest.mark.parametrize(("keys", "phrases"), BAD, ids=[phrases[-1] for _, phrases in BAD])
def test_bad_input_names_the_place_and_the_cure(keys, phrases):
    message = refusal(**keys)
    assert all(phrase in message for phrase in phrases), message


@pytest.mark.parametrize(
    ("keys", "phrase"),
    [
        ({"stack": [stack(grid=False)]}, "above the first [table]"),
        ({"weather": WIND | {"roughness_m": 1}}, "a key of [site]"),
        ({"layer": [{"kind": "road", "rows": [], "width_m": 9}]}, "values = {width_m = ...}"),
        ({"site": {"land_cover": "moorland"}}, "Choose from: water"),
    ],
)
def test_a_stray_key_or_word_is_shown_its_place(keys, phrase):
    assert phrase in refusal(**keys)


def test_rural_land_is_farmland():
    assert load(site={"land_cover": "Rural"}).site.land_cover == "farmland"


def test_pm2_5_needs_no_quotation_marks_in_toml():
    (source,) = load(stack=[stack(**tomllib.loads("emission_g_s = {PM2.5 = 2, SO2 = 3}"))]).stacks
    assert source.emission == {"PM2.5": 2e-3, "SO2": 3e-3}


@pytest.mark.parametrize("keys", [{}, {"pollutant": {"name": "fly ash"}}])
def test_sizes_on_every_source_make_the_pollutant_a_particle(keys):
    scenario = load(stack=[stack(particle_diameter_um=size) for size in (40, 5)], **keys)
    assert scenario.pollutants[0].species.sizes
    assert [s.sizes[0].diameter for s in scenario.stacks] == pytest.approx([40e-6, 5e-6])
    assert scenario.warnings == ()


def test_a_windows_path_survives_toml_escapes(tmp_path):
    path = save(tmp_path, "", "data/test/new.csv")
    typed = save(tmp_path, '[weather]\nfile = "data\\test\\new.csv"', "site.toml")
    assert read_document(typed)["weather"]["file"] == str(path)


def test_a_results_folder_stands_for_its_record(tmp_path):
    record = {"format": 1, "version": "0", "scenario": document(title="Again")}
    save(tmp_path, json.dumps(record), "run.json")
    assert load_scenario(tmp_path).title == "Again"


def test_all_faults_are_told_at_once():
    message = refusal(stack=[stack(name="A", height_m=-1), stack(name="B", x="east")], titel="x")
    assert all(part in message for part in ("3 problems", '"A"', '"B"', '"titel"'))


@pytest.mark.parametrize(
    ("keys", "phrase"),
    [
        ({"stack": [stack(exit_temperature_k=250, diameter_m=1, exit_velocity_m_s=5)]}, "523.15"),
        ({"stack": [stack(diameter_m=1)]}, "does not rise"),
        ({"stack": [stack(particle_diameter_um=10), stack()]}, "sizes are not used"),
        (
            {"stack": [stack(particle_diameter_um=10)], "pollutant": {"name": "SO2"}},
            "sizes are not used",
        ),
        ({"pollutant": {"name": "S02"}}, "not a preset"),
        ({"pollutant": {"secondary": {}}}, "does not decay"),
        ({"stack": [stack(emission_g_s=None)], "planting": {}}, "1 g/s"),
    ],
)
def test_doubtful_input_gets_one_warning(keys, phrase):
    (warning,) = load(**keys).warnings
    assert phrase in warning


def test_an_invalid_polygon_is_repaired_with_a_warning():
    bow_tie = f"POLYGON (({X} {Y}, {X + 100} {Y + 100}, {X + 100} {Y}, {X} {Y + 100}, {X} {Y}))"
    scenario = load(area=[{"name": "Yard", "geometry": bow_tie, "emission_g_s": 1}])
    assert scenario.areas[0].geometry.is_valid
    assert scenario.areas[0].geometry.area == pytest.approx(5000 * TRUE**2, rel=1e-5)
    assert scenario.warnings == ('Area "Yard": its polygon was invalid and has been repaired.',)


@pytest.mark.parametrize(("limit", "phrase"), [("MAX_FEATURES", "3 areas"), ("MAX_VERTICES", "15")])
def test_limits_on_features_and_vertices(monkeypatch, limit, phrase):
    monkeypatch.setattr(limits, limit, 2)
    message = refusal(area=[{"geometry": square(), "emission_g_s": 1}] * 3)
    assert phrase in message and "limit is 2" in message


@pytest.mark.parametrize(
    ("line", "cure"),
    [
        ("a = 2,5", "with a point"),
        ('a = "C:\\Users\\x.csv"', "paths with /"),
        ("a = “x”", "straight"),
        ("a = EPSG:4326", "quotation marks"),
        ("a = 35 m", "unit out"),
        ("[stack]\n[stack]", r"\[\["),
    ],
)
def test_toml_slips_get_their_cure(tmp_path, line, cure):
    with pytest.raises(InputError, match=rf"(?s)site.toml.*line \d.*{cure}"):
        load_scenario(save(tmp_path, line + "\n", "site.toml"))


def test_a_repeated_json_key_is_refused(tmp_path):
    with pytest.raises(InputError, match='"stack" is repeated'):
        load_scenario(save(tmp_path, '{"stack": [], "stack": []}', "site.json"))


@pytest.mark.parametrize("name", ["site.toml", "site.json"])
def test_a_written_scenario_reads_back_and_can_be_moved(tmp_path, name):
    folder = tmp_path / "绿带 Müller" / "année 1"
    table = save(folder, f"name,x,y\nSchool,{X},{Y + 500}\n", "data/receptors.csv")
    typed = document(
        title='A "quoted" \\ <b>title</b> 😀',
        pollutant=[{"name": "PM2.5"}, {"name": "SO2", "secondary": {"name": "sulphate"}}],
        stack=[stack(emission_g_s={"PM2.5": 1e-7}, emission_factors={"weekday": [1] * 7})],
        layer=[{"kind": "receptor", "file": str(table), "columns": {"x": {"column": "x"}}}],
        weather={"winds": [WIND | {"fraction": 0.5}] * 2},
    )
    write_scenario(typed, folder / name, ["first\nsecond"])
    assert read_document(folder / name) == typed | {"format": 1}
    before = load_scenario(typed)
    moved = load_scenario(folder.rename(tmp_path / "plain") / name)
    assert (moved.stacks, moved.receptors) == (before.stacks, before.receptors)
    assert moved.input_files == (tmp_path / "plain/data/receptors.csv",)


def test_a_windows_path_works_elsewhere(tmp_path):
    save(tmp_path, f"x,y\n{X},{Y}\n", "data/r.csv")
    keys = document(stack=[stack()], layer=[{"kind": "receptor", "file": "data\\r.csv"}])
    assert len(load_scenario(save(tmp_path, json.dumps(keys), "s.json")).receptors) == 1


def test_a_dict_is_left_as_it_was_and_may_hold_numpy_and_shapely_values():
    import shapely

    area = {"geometry": shapely.from_wkt(square()), "emission_g_s": np.float32(2)}
    keys = document(area=[area], grid={"bounds": np.array([X, Y, X + 100, Y + 100])})
    scenario = load_scenario(keys)
    assert set(area) == {"geometry", "emission_g_s"} and set(keys["grid"]) == {"bounds"}
    assert load_scenario(json.loads(json.dumps(scenario.document))) == scenario


def test_the_stored_scenario_of_format_1_still_opens():
    """The files in format1/ stand for those that users have saved. Never change them."""
    scenario = load_scenario(Path(__file__).parent / "format1" / "scenario.toml")
    assert (scenario.grid.shape, scenario.grid.bounds[0]) == ((80, 100), 723_000)
    assert [source.name for source in scenario.sources] == [
        *("Boiler", "Kiln", "Dryer", "Landfill", "Ring road")
    ]
    boiler, kiln, _ = scenario.stacks
    assert boiler.emission == {"SO2": 0.01, "PM10": 0.002}
    assert boiler.factors.weekday == (1, 1, 1, 1, 1, 0.5, 0)
    assert kiln.emission["SO2"] == pytest.approx(0.001)  # 31.536 t/yr
    assert (kiln.height, kiln.exit_temperature) == pytest.approx((30.48, 413.15))
    assert scenario.pollutants[0].secondary_mass_ratio == 1.5
    assert scenario.belts[0].vegetation.height == 15 and scenario.belts[0].existing
    assert scenario.receptors[0].name == "School" and scenario.site.boundary.area > 0
    assert (scenario.years, len(scenario.statistics)) == ("pooled", 5)
    assert scenario.planting["area_ha"] == 10 and scenario.weather["stability"] == "D"
    assert scenario.warnings == ()


def test_the_reference_page_is_current_and_its_example_loads():
    page = (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")
    assert page == reference_page(), (
        "run: python -m plume_core.schema.reference > docs/reference.md"
    )
    assert load_scenario(tomllib.loads(page.split("```")[1].removeprefix("toml"))).stacks


def test_the_schema_needs_only_the_standard_library():
    code = "import plume_core.schema.check, plume_core.schema.matching, plume_core.schema.reference"
    subprocess.run([sys.executable, "-S", "-c", code], cwd=ROOT, check=True)
