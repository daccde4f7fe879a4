"""Redraws the figures of docs/models: `python -m benchmarks.model_figures`."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from plume_core.published import long_range, optical, retrieval, two_layer, urban_area, washout

from .manual import DOCS
from .retrievals import EXTINCTION, WIND, deposited_upwind, synthetic_thickness

_DISTANCE, _HEIGHT = "Distance (km)", "Height (m)"


def draw_washout(left: Any, right: Any) -> None:
    case: dict[str, Any] = {"Q": 7.5e-4, "u": 10, "D": 15, "H": 500, "h": 150}
    z, x = np.linspace(0, 500, 200), np.linspace(1, 200, 200)
    for km in (2, 7.5, 20, 100, 200):
        found = washout.evaluate(**case, beta=1e-4, x=1e3 * km, z=z)
        left.plot(1e9 * found["c"], z, label=f"{km:g} km")
    left.set(title="Profiles, β = 0.0001/s", xlabel="Concentration (µg/m³)", ylabel=_HEIGHT)
    for beta in (3e-5, 1e-4, 3e-4):
        found = washout.evaluate(**case, beta=beta, x=1e3 * x, z=0)
        right.plot(x, 1e9 * found["W"], label=f"β = {beta:.5f}".rstrip("0") + "/s")
    right.plot(200, 1.0, "ko", label="paper")
    right.set(title="Wet deposition", xlabel=_DISTANCE, ylabel="µg/m²/s")


def draw_two_layer(left: Any, right: Any) -> None:
    paper: dict[str, Any] = {
        "Q": 1,
        "H": 1,
        "hg": 0.05,
        "u1": 0.55,
        "u2": 1,
        "K1": 0.55,
        "K2": 1,
        "alpha1": 0.55,
        "alpha2": 0.55,
        "vd": 5,
        "beta": 10,
        "hs": 0.1,
        "y": 0,
    }
    z, x = np.linspace(0, 1, 201), np.geomspace(0.1, 30, 200)
    for distance in (0.1, 0.2, 0.3):
        left.plot(two_layer.evaluate(**paper, x=distance, z=z)["C"], z, label=f"x = {distance}")
    left.set(title="The paper's case, with vd = 5", xlabel="C", ylabel="z/H")
    site: dict[str, Any] = {
        "Q": 0.1,
        "H": 600,
        "hg": 20,
        "u1": 2,
        "u2": 5,
        "K1": 1,
        "K2": 10,
        "alpha2": 1e-5,
        "vd": 0.01,
        "beta": 4,
        "hs": 60,
        "y": 0,
        "z": 1.5,
    }
    for alpha, label in ((1e-5, "open"), (1e-3, "α1 = 0.001/s"), (5e-3, "α1 = 0.005/s")):
        right.plot(x, 1e9 * two_layer.evaluate(**site, alpha1=alpha, x=1e3 * x)["C"], label=label)
    right.set(
        title="100 g/s at 60 m over a 20 m canopy",
        xlabel=_DISTANCE,
        ylabel="µg/m³ at 1.5 m",
        xscale="log",
    )


def draw_urban_area(left: Any, right: Any) -> None:
    city: dict[str, Any] = {
        "ug": 5,
        "z0": 0.5,
        "f": 1e-4,
        "H": 624,
        "l": 6000,
        "Q": 1e-9,
        "k": 1e-4,
        "Vg": 1.5,
        "z": 2,
        **dict.fromkeys(("kwp", "kws", "Vdp", "Vds", "Wp", "Ws", "gamma_p", "gamma_s"), 0),
    }
    x = np.linspace(0, 12, 241)
    for nri, label in ((-2, "stable"), (0, "neutral"), (3, "unstable")):
        found = urban_area.evaluate(**city, nri=nri, t=np.inf, x=1e3 * x)
        [line] = left.plot(x, 1e9 * found["Cp"], label=label)
        left.plot(x, 1e9 * found["Cs"], "--", color=line.get_color())
    left.set(title="Steady; the secondary is dashed", xlabel=_DISTANCE, ylabel="µg/m³ at 2 m")
    minutes = np.array([2, 10, 30, np.inf])
    found = urban_area.evaluate(**city, nri=0, t=60 * minutes[:, None], x=1e3 * x)
    for time, values in zip(minutes, found["Cp"], strict=True):
        right.plot(x, 1e9 * values, label=f"{time:g} min" if time < np.inf else "steady")
    right.set(title="Build-up in neutral air", xlabel=_DISTANCE, ylabel="µg/m³ at 2 m")


def draw_long_range(left: Any, right: Any) -> None:
    zeta, x = np.linspace(0, 5, 200), np.linspace(1, 800, 200)
    for peak in (0, 0.2, 1):
        left.plot(long_range.profile(zeta, zeta_m=peak, a_s=0.1, Z=5), zeta, label=f"ζm = {peak}")
    left.set(title="The cubic profile", xlabel="Concentration over the layer mean", ylabel="z/H")
    case: dict[str, Any] = {
        "Q": 1,
        "u": 10,
        "H": 1000,
        "zeta_m": 0.2,
        "a_s": 0.1,
        "Z": 5,
        "sigma_other": 0,
        "a": 0.01,
        "y": 0,
    }
    for label, k_H, w_H, printed in (
        ("ascent", 0, 0.05, (84, 70, 38, 16, 2)),
        ("turbulence", 10, 0, (70, 49, 14, 2, 0.1)),
    ):
        remaining = long_range.evaluate(**case, k_H=k_H, w_H=w_H, x=1e3 * x)["remaining"]
        [line] = right.plot(x, 100 * remaining, label=label)
        right.plot(
            (36, 72, 196, 392, 784),
            printed,
            "o",
            color=line.get_color(),
            label=f"{label}, as printed",
        )
    right.set(title="Left in the boundary layer", xlabel=_DISTANCE, ylabel="%")


def draw_optical(left: Any, right: Any) -> None:
    x = np.geomspace(0.4, 4000, 200)
    found = optical.evaluate(Q=0.1, alpha_ext=3000, U=5, mu=20, sigma=0, x=x, y=0)
    left.loglog(x / 4, found["tau"], label="exact")
    left.loglog(x / 4, found["tau_gauss"], "--", label="far-field form")
    left.set(title="On the axis", xlabel="Ux/μ", ylabel="Optical thickness")
    diameter = np.geomspace(0.02, 20, 400)
    for label, n, k, density in (("sulphate", 1.5, 0, 1770), ("soot", 1.75, 0.44, 1800)):
        found = optical.mie(r=diameter * 5e-7, wavelength=5.5e-7, n=n, k=k, rho_s=density)
        right.semilogx(diameter, found["alpha_ext"], label=f"{label}, {n} + {k}i")
    right.set(title="Mass extinction at 550 nm", xlabel="Diameter (µm)", ylabel="m²/kg")


def draw_retrieval(left: Any, right: Any) -> None:
    data = synthetic_thickness(1)
    left.set(
        title="Made-up thickness; gaps are grey",
        xlabel="km east",
        ylabel="km north",
        aspect=1,
        facecolor="0.8",
    )
    mesh = left.pcolormesh(data.east / 1e3, data.north / 1e3, data.tau, cmap="magma_r", vmax=0.25)
    left.figure.colorbar(mesh)
    left.grid(False)
    found = retrieval.emission(data, (0, 0), extinction=EXTINCTION, wind_speed=WIND).downwind
    km = found["distance"] / 1e3
    right.plot(km, 1e3 * deposited_upwind(found["distance"]), label="truth")
    right.plot(km, 1e3 * found["fitted"], "--", label="fitted")
    right.errorbar(
        km, 1e3 * found["measured"], 2e3 * found["error"], fmt="k.", label="missing from the plume"
    )
    right.set(title="Deposited upwind, of 100 g/s", xlabel=_DISTANCE, ylabel="g/s")


def main() -> None:
    for draw in (
        draw_washout,
        draw_two_layer,
        draw_urban_area,
        draw_long_range,
        draw_optical,
        draw_retrieval,
    ):
        figure = Figure(figsize=(9, 3.4), layout="constrained")
        panels = figure.subplots(1, 2)
        for panel in panels:
            panel.grid(alpha=0.25)
        draw(*panels)
        for panel in panels:
            if panel.get_legend_handles_labels()[0]:
                panel.legend(frameon=False)
        name = draw.__name__.removeprefix("draw_").replace("_", "-")
        figure.savefig(DOCS / "images" / f"model-{name}.png", dpi=90, metadata={"Software": None})


if __name__ == "__main__":
    main()
