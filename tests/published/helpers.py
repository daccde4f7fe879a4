from pathlib import Path

import numpy as np
import pandas as pd

from plume_core.published import optical
from plume_core.published.retrieval import Thickness

REFERENCE = Path(__file__).resolve().parents[1] / "reference"


def reference(name):
    """The table of right values for a model."""
    return pd.read_csv(REFERENCE / f"{name}.csv", comment="#", float_precision="round_trip")


def synthetic_thickness(
    seed,
    *,
    sources=(((0, 0), 0.1),),
    wind_from_deg=233.0,
    sigma=2e-4,
    noise=0.05,
    gaps=0.15,
    background=0.0,
    size=90,
    pixel=80.0,
):
    """A raster of the exact plume (α 3000, U 5, μ 40), with noise, scattered gaps and a cloud."""
    random = np.random.default_rng(seed)
    heading = np.radians(wind_from_deg + 180)
    downwind = np.array([np.sin(heading), np.cos(heading)])
    offsets = (np.arange(size) - size / 2 + 0.5) * pixel
    centre = 0.36 * size * pixel * downwind
    east, north = np.meshgrid(centre[0] + offsets, centre[1] - offsets)
    tau = np.full(east.shape, background)
    for (x0, y0), emission in sources:
        x = (east - x0) * downwind[0] + (north - y0) * downwind[1]
        y = (east - x0) * downwind[1] - (north - y0) * downwind[0]
        tau += optical.evaluate(Q=emission, alpha_ext=3000, U=5, mu=40, sigma=sigma, x=x, y=y)[
            "tau"
        ]
    tau *= 1 + noise * random.standard_normal(tau.shape)
    if gaps:
        tau[random.random(tau.shape) < gaps] = np.nan
        row, column = random.integers(size // 4, 3 * size // 4, 2)
        tau[row : row + size // 8, column : column + size // 8] = np.nan
    return Thickness(east, north, tau)


def deposited_upwind(distance, sigma=2e-4):
    """The closed form for `synthetic_thickness` [kg/s]."""
    speed = np.sqrt(5**2 + 4 * sigma * 40)
    return 0.1 * (1 - (5 + speed) / (2 * speed) * np.exp(-distance * (speed - 5) / (2 * 40)))
