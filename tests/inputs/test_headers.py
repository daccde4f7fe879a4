"""Units in a layer's headers, and the ways in which people write `columns`."""

import tomllib

import geopandas
import pytest
import shapely

from tests.inputs.helpers import UTM, X, Y, load, refusal, save


def layer(folder, headers, values, **keys):
    path = save(folder, f"x,y,{headers}\n{X},{Y},{values}\n")
    return [{"kind": "stack", "file": path, **keys}]


@pytest.mark.parametrize(
    ("headers", "columns"),
    [
        ("Ht (ft),Rate [kg/h]", {"height_m": "Ht (ft)", "emission_g_s": "Rate [kg/h]"}),
        ("H_ft,Q_kg_h", {"height_m": {"column": "H_ft"}, "emission_g_s": {"column": "Q_kg_h"}}),
        ("H,Q", {"height_ft": "H", "emission_kg_h": "Q"}),
        ("H (ft),Q", {"H (ft)": "height_m", "Q": "emission_kg_h"}),
        ("height_ft,emission_kg_h", {}),
        ("Height (feet),Emission (kg/hr)", {}),
        (
            "H (m),Q (tpy)",  # a stated unit corrects the header
            {
                "height_m": {"column": "H (m)", "unit": "ft"},
                "emission_g_s": {"column": "Q (tpy)", "unit": "kg/h"},
            },
        ),
    ],
)
def test_100_feet_and_36_kg_an_hour(tmp_path, headers, columns):
    scenario = load(layer=layer(tmp_path, headers, "100,36", columns=columns))
    assert scenario.stacks[0].height == pytest.approx(30.48)
    assert scenario.stacks[0].emission["pollutant"] == pytest.approx(0.01)
    assert scenario.warnings == ()


@pytest.mark.parametrize(
    ("headers", "columns"),
    [("H,Q", {"height_m": "H", "emission_g_s": "Q"}), ("height_ft,emission_kg_h", {})],
)
def test_units_in_a_row_under_the_header(tmp_path, headers, columns):
    path = save(tmp_path, f"x,y,{headers}\nm,m,ft,kg/h\n{X},{Y},100,36\n")
    (stack,) = load(layer=[{"kind": "stack", "file": path, "columns": columns}]).stacks
    assert (stack.height, stack.emission["pollutant"]) == pytest.approx((30.48, 0.01))


@pytest.mark.parametrize("header", ["SO2 (tpy)", "SO2_tons_yr", "SO2 (mg/Nm3)", "SO2 [ft]"])
def test_a_unit_that_cannot_be_converted_is_never_taken_for_the_keys_own(tmp_path, header):
    keys = layer(tmp_path, f"height_m,{header}", "30,36", columns={"emission_g_s": header})
    assert "State it" in refusal(layer=keys)


def test_a_remark_in_brackets_is_no_unit(tmp_path):
    keys = layer(tmp_path, "height_m,SO2 (2019)", "30,36", columns={"emission_g_s": "SO2 (2019)"})
    assert load(layer=keys).stacks[0].emission["pollutant"] == pytest.approx(0.036)


def test_columns_named_for_the_scenarios_pollutants(tmp_path):
    headers = "height_m,SO2_g_s,PM2.5 (kg/h),CO2_g_s,diameter_cm,flow_m3_h,exit_temperature_c"
    keys = layer(tmp_path, headers, "30,2,36,900,200,36000,140")
    (stack,) = load(layer=keys, pollutant=[{"name": "SO2"}, {"name": "PM2.5"}]).stacks
    assert stack.emission == pytest.approx({"SO2": 0.002, "PM2.5": 0.01})
    assert (stack.diameter, stack.exit_temperature) == pytest.approx((2, 413.15))
    assert stack.exit_velocity == pytest.approx(10 / 3.14159265)


def test_the_keys_own_column_wins_and_rivals_are_asked_about(tmp_path):
    keys = layer(tmp_path, "height_ft,height_m,emission_g_s", "1,30,1")
    assert load(layer=keys).stacks[0].height == 30
    keys = layer(tmp_path, "height_m,emission_kg_h,emission_t_yr", "30,1,2")
    assert "add to `columns`" in refusal(layer=keys)


def test_pm2_5_needs_no_quotation_marks_in_columns(tmp_path):
    columns = tomllib.loads('emission_g_s.PM2.5 = "fine"')
    keys = layer(tmp_path, "height_m,fine", "30,2", columns=columns)
    assert load(layer=keys).stacks[0].emission == {"PM2.5": 0.002}


@pytest.mark.parametrize("header", ["initial_sigmaz", "diamter_m", "grup"])
def test_a_misspelled_column_is_pointed_out(tmp_path, header):
    (warning,) = load(layer=layer(tmp_path, f"height_m,emission_g_s,{header}", "30,1,2")).warnings
    assert f'"{header}" is not used' in warning


def test_of_several_layers_the_one_named_for_the_kind_is_read(tmp_path):
    path = tmp_path / "site.gpkg"
    keys = [{"kind": "stack", "file": path}]

    def write(name, height):
        row = {"height_m": [height], "emission_g_s": [1], "geometry": [shapely.Point(X, Y)]}
        geopandas.GeoDataFrame(row, crs=UTM).to_file(path, layer=name)

    write("masts", 10)
    write("Stacks", 40)
    assert load(layer=keys).stacks[0].height == 40
    write("stacks_new", 60)
    assert "several layers" in refusal(layer=keys)


def test_each_pollutant_finds_its_column_or_is_asked_about(tmp_path):
    pollutants = [{"name": name} for name in ("SO2", "PM10", "NOx")]
    keys = layer(tmp_path, "height_m,emission_g_s_SO2,PM10_kg_h,NOx", "30,2,36,5")
    scenario = load(layer=keys, pollutant=pollutants)
    assert scenario.stacks[0].emission == pytest.approx({"SO2": 0.002, "PM10": 0.01, "NOx": 0})
    assert 'the column "NOx" is not used' in scenario.warnings[0]


@pytest.mark.parametrize(
    ("headers", "place"),
    [
        ("X (m),Y (m)", f"{X},{Y}"),
        ("Easting_m,Northing_m", f"{X},{Y}"),
        ("Lon (deg),Lat (deg)", "75,28.5"),
    ],
)
def test_positions_may_name_their_unit(tmp_path, headers, place):
    path = save(tmp_path, f"{headers},height_m,emission_g_s\n{place},30,1\n")
    frame = load(layer=[{"kind": "stack", "file": path}]).frame
    assert (frame.longitude_deg, frame.latitude_deg) == pytest.approx((75, 28.5), abs=0.03)
