import numpy as np
import pytest

from plume_core import InputError
from plume_core.weather.directions import COMPASS, compass_bearings
from tests.weather.helpers import ROSE, hours_of, summary_of, write, write_table


def bearings(hours):
    return np.degrees(hours.air.wind_from)


def read_back(tmp_path, directions, **settings):
    path = write_table(
        tmp_path / "a.csv", wind_from_deg=directions, wind_speed_m_s=4, stability="D"
    )
    return bearings(hours_of({"file": path} | settings))


@pytest.mark.parametrize("step", [10, 22.5, 45])
def test_stepped_directions_are_spread_evenly_within_their_step(tmp_path, step):
    written = np.random.default_rng(1).integers(360 / step, size=4000) * step
    spread = read_back(tmp_path, np.round(written))
    shift = (spread - written + 180) % 360 - 180
    assert np.abs(shift).max() <= step / 2
    assert np.histogram(shift, 5, (-step / 2, step / 2))[0] == pytest.approx([800] * 5, rel=0.02)
    assert list(read_back(tmp_path, np.round(written))) == list(spread)


@pytest.mark.parametrize(
    "written",
    [[270] * 500, [0, 90, 180, 270] * 100, list(range(0, 360, 10)), list(range(360)) * 2],
    ids=["identical", "quarters", "short", "whole degrees"],
)
def test_directions_that_look_exact_stay(tmp_path, written):
    assert read_back(tmp_path, written) == pytest.approx(written)


def test_spreading_can_be_turned_off(tmp_path):
    written = list(range(0, 360, 10)) * 10
    assert read_back(tmp_path, written, direction_step_deg=0) == pytest.approx(written)


def test_compass_points_in_several_languages():
    assert list(compass_bearings(["nne", "South-West", "E"])) == [22.5, 225, 90]
    assert list(compass_bearings(["O", "NO", "W"])) == [90, 45, 270]
    assert list(compass_bearings(["O", "NO", "E"])) == [270, 315, 90]
    assert np.isnan(compass_bearings(["O"])).all()


def test_rose_keeps_each_sectors_share_and_leaves_no_spoke_or_step(tmp_path):
    hours = hours_of({"rose": write(tmp_path / "rose.csv", ROSE)})
    sector = ((bearings(hours) + 22.5) // 45 % 8).astype(int)
    assert np.bincount(sector, hours.weight) * 96 == pytest.approx([7.5, 4.5, 2, 3, 9, 25, 34, 11])
    assert set(hours.air.wind_speed) == {2, 5}
    density = np.bincount((bearings(hours) // 2.5).astype(int), hours.weight, 144)
    assert density.min() > 0
    flat_sectors_would_step_by = (34 - 11) / 96 / 18
    assert np.abs(density - np.roll(density, 1)).max() < flat_sectors_would_step_by / 4
    assert any("no stability" in text for text in hours.warnings)


def test_rose_reads_alike_in_every_layout(tmp_path):
    grid = [line.split(",")[:-1] for line in ROSE.splitlines()]
    header, _, *rows = grid
    turned = ["Made-up rose, speeds in m/s", "Direction;1-3;3-7;Total"]
    listed = ["direction,speed (m/s),frequency", "calm,,4"]
    for n, name in enumerate(header[1:], 1):
        cells = [row[n].replace(".", ",") + " %" for row in rows]
        turned.append(";".join([f"{(45 * n - 67.5) % 360} - {45 * n - 22.5}", *cells, "99"]))
        listed += [f"{name},{row[0]},{row[n]}" for row in rows]
    turned += ["Calms;4;;", "Total;46;50;100"]
    expected = hours_of({"rose": write(tmp_path / "rose.csv", ROSE)})
    remarks = ["Remarks", "", "checked", ""]
    reordered = [
        ",".join([*line.split(",")[::-1], remark])
        for line, remark in zip(ROSE.splitlines(), remarks, strict=True)
    ]
    for lines in (turned, listed, reordered):
        hours = hours_of({"rose": write(tmp_path / "other.csv", "\n".join(lines))})
        assert hours.weight == pytest.approx(expected.weight)
        assert bearings(hours) == pytest.approx(bearings(expected))
        assert summary_of(tmp_path / "other.csv", format="rose")["calm_fraction"] == pytest.approx(
            0.04
        )


def test_rose_with_stability(tmp_path):
    rows = [f"{c},3,{','.join([share] * 16)}" for c, share in (("B", "1"), ("F", "3"))]
    path = write(
        tmp_path / "star.csv", "\n".join([f"stability,speed (kt),{','.join(COMPASS)}", *rows])
    )
    summary = summary_of(path)
    assert (summary["stability"]["B"], summary["stability"]["F"]) == (0.25, 0.75)
    assert summary["mean_wind_speed_m_s"] == pytest.approx(1.5433, abs=1e-4)


def test_rose_without_a_unit_asks_for_it(tmp_path):
    path = write(tmp_path / "rose.csv", ROSE.replace(" (m/s)", ""))
    with pytest.raises(InputError, match="wind_speed_unit"):
        hours_of({"rose": path})
    speeds = hours_of({"rose": path, "wind_speed_unit": "mph"}).air.wind_speed
    assert speeds.max() == pytest.approx(5 * 0.44704)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1-3", "01-Mar", "into a date"),
        (",14,", ",-14,", "0 or more"),
        (",SE,", ",Q,", "not a direction"),
    ],
)
def test_damaged_rose_is_refused(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        hours_of({"rose": write(tmp_path / "rose.csv", ROSE.replace(old, new))})
