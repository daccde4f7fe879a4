"""Given their profiles, the solver's column must reproduce the published models."""

from collections import deque

import numpy as np
import pytest

from plume_core.published import two_layer, washout
from plume_core.published.urban_area import Meteorology
from plume_core.solver.column import Column, Mixing, march
from plume_core.solver.mesh import Mesh
from tests.published.helpers import reference

TWO_LAYER_INPUTS = "Q H hg u1 u2 K1 K2 alpha1 alpha2 vd beta hs x y".split()  # noqa: SIM905


def unit_distances(steps, start=1e-7):
    """Geometric at first, even later. Rows are marched together, each with its own x as 1."""
    growing = np.geomspace(start, 1, 20 * steps)
    effort = np.log(growing / start) + 60 * growing
    return np.append(0, np.interp(np.linspace(0, effort[-1], steps), effort, growing))


def crosswind_integral(mixing, source, receptor, distances, dtype=np.float32, **losses):
    readings = mixing.at_height(receptor)[:, None]
    (state,) = deque(march(Column.of(mixing, **losses), distances, readings, dtype=dtype), 1)
    return (state[:, 0] * mixing.at_height(source)).sum(axis=0)


def columns(table):
    return {name: table[name].to_numpy() for name in table}


def above_a_hundredth_of_the_peak(values, profiles):
    return values > 0.01 * profiles.max(axis=0)


def washout_by_column(rows, heights, distances, dtype=np.float32):
    mixing = Mixing.of(
        heights,
        len(heights) - 1,
        lambda z: rows["u"] / rows["x"] + 0 * z,
        lambda z: rows["D"] + 0 * z,
    )
    unit = crosswind_integral(mixing, rows["h"], rows["z"], distances, dtype, decay=rows["beta"])
    return rows["Q"] / rows["x"] * unit


def test_washout_rows():
    rows = columns(reference("washout"))
    inputs = {name: rows[name] for name in ("Q", "u", "D", "beta", "H", "h", "x")}
    # Levels crowd where the plume has got to, however young it is.
    spread = np.sqrt(2 * rows["D"] * rows["x"] / rows["u"])
    ends = np.arcsinh(np.stack([-rows["h"], rows["H"] - rows["h"]]) / spread)
    heights = (rows["h"] + spread * np.sinh(np.linspace(*ends, 240))).clip(0, rows["H"])
    wanted = above_a_hundredth_of_the_peak(rows["c"], washout.evaluate(**inputs, z=heights)["c"])

    found = washout_by_column(rows, heights, unit_distances(1200))
    assert wanted.sum() > 45
    np.testing.assert_allclose(found[wanted], rows["c"][wanted], rtol=0.02)


def test_two_layer_rows():
    rows = columns(reference("two-layer"))
    hg, lid = rows["hg"], rows["H"]
    clustered = (1 - np.cos(np.linspace(0, np.pi, 101)))[:, None] / 2
    upward = np.linspace(0, 1, 301)[1:, None] ** 2.5
    heights = np.concatenate([hg * clustered, hg + (lid - hg) * upward])

    def layered(name):
        return lambda z: np.where(z < hg, rows[name + "1"], rows[name + "2"])

    mixing = Mixing.of(
        heights, len(heights) - 1, lambda z: layered("u")(z) / rows["x"], layered("K")
    )
    # The volume at the interface lies partly in each layer.
    decay = Mixing.of(heights, mixing.lid, layered("alpha"), layered("K")).capacity / mixing.depth
    unit = crosswind_integral(
        mixing,
        rows["hs"],
        rows["z"],
        unit_distances(500),
        float,
        deposition=rows["vd"],
        decay=decay,
    )
    found = rows["Q"] / rows["x"] * unit

    inputs = {name: rows[name] for name in TWO_LAYER_INPUTS}
    profiles = two_layer.evaluate(**inputs, z=np.minimum(heights[::8], lid))["B"]
    wanted = above_a_hundredth_of_the_peak(rows["B"], profiles)
    assert wanted.sum() > 30
    np.testing.assert_allclose(found[wanted], rows["B"][wanted], rtol=0.02)


def test_steady_urban_area_rows_for_both_species():
    table = reference("urban-area").query("t == inf")
    rows = columns(table)
    weathers = [Meteorology(row.nri, row.ug, row.z0, row.f, row.H) for row in table.itertuples()]

    def profile(name):
        return lambda z: np.stack([getattr(w, name)(z[:, i]) for i, w in enumerate(weathers)], 1)

    mesh = Mesh(rows["x"].max(), refinement=4)
    heights = mesh.heights(rows["H"].astype(float))[: mesh.levels_below_lid]
    mixing = Mixing.of(heights, len(heights) - 1, profile("wind"), profile("diffusivity"))
    primary, secondary = (
        Column.of(
            mixing,
            deposition=rows["Vd" + s],
            settling=rows["W" + s],
            decay=rows["kw" + s] + rows["k"] * (s == "p"),
            leakage=rows["gamma_" + s],
        )
        for s in "ps"
    )
    # The ground is a reading too: it gives each profile's peak, or a bound from below.
    readings = np.stack([mixing.at_height(rows["z"]), mixing.at_height(0.0)], axis=1)
    distances = np.append(0, np.geomspace(1e-4, rows["x"].max(), 1500))
    formed = (rows["Vg"] * rows["k"] * mixing.depth)[:, None]
    feed = (state * formed for state in march(secondary, distances, readings))
    for name, states in (
        ("Cp", march(primary, distances, readings)),
        ("Cs", march(primary, distances, 0 * readings, feed)),
    ):
        from_ground = np.array([state[0].copy() for state in states])
        # An area source is the integral of line sources upwind.
        steps = np.diff(distances)[:, None, None] * (from_ground[1:] + from_ground[:-1]) / 2
        total = np.cumsum(steps, axis=0).transpose(1, 2, 0)
        found, at_ground = (
            np.array(
                [
                    row.Q
                    * np.diff(np.interp([row.x - row.l, row.x], distances[1:], line, left=0))[0]
                    for row, line in zip(table.itertuples(), lines, strict=True)
                ]
            )
            for lines in total
        )
        wanted = rows[name] > 0.01 * at_ground
        assert wanted.sum() > 30
        np.testing.assert_allclose(found[wanted], rows[name][wanted], rtol=0.02)


@pytest.mark.parametrize("refined", ["levels", "steps"])
def test_the_error_falls_at_second_order(refined):
    case = {"Q": 1, "u": 5, "D": 10, "beta": 2e-4, "H": 400, "h": 100, "x": 3000, "z": 0}
    rows = {name: np.array([float(value)]) for name, value in case.items()}
    exact = washout.evaluate(**rows)["c"]
    errors = []
    for factor in (1, 2, 4):
        levels, steps = (8 * factor, 1500) if refined == "levels" else (400, 32 * factor)
        heights = np.linspace(0, 400, levels + 1)[:, None]
        distances = np.expm1(np.linspace(0, 5, steps + 1)) / np.expm1(5)
        errors.append(abs(washout_by_column(rows, heights, distances, float) - exact)[0])
    assert np.log2(errors[:-1]) - np.log2(errors[1:]) == pytest.approx([2, 2], abs=0.25)


def test_single_precision_loses_no_mass_in_a_stiff_column():
    mesh = Mesh(200_000)
    heights = mesh.heights(np.array([50.0, 3000.0]))
    mixing = Mixing.of(
        heights, mesh.levels_below_lid - 1, lambda z: 0.01 + z / 1e3, lambda z: 100 + z
    )
    (mass,) = deque(march(Column.of(mixing), mesh.distances, mixing.capacity[:, None]), 1)
    np.testing.assert_allclose(mass, 1, rtol=1e-4)
