from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rasterio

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


# True metres and true north at the origin, so that scenarios can use the papers' coordinates.
CRS = "+proj=tmerc +lat_0=60 +lon_0=10 +k=1 +datum=WGS84 +units=m"


def document(**tables):
    weather = {"wind_from_deg": 270, "wind_speed_m_s": 5, "stability": "D"}
    return {"crs": CRS, "grid": False, "weather": weather, **tables}


def stack(emission, x=0, y=0, height=30):
    return {"x": float(x), "y": float(y), "height_m": height, "emission_g_s": emission}


def place(x, y, z=1.5):
    return {"x": x, "y": y, "height_m": z}


def wkt(kind, *points):
    text = ", ".join(f"{x} {y}" for x, y in points)
    return f"POLYGON (({text}))" if kind == "POLYGON" else f"{kind} ({text})"


def polygon(west, south, east, north):
    return wkt("POLYGON", (west, south), (east, south), (east, north), (west, north), (west, south))


def write_raster(path, data, crs=CRS, origin=(0, 0)):
    rows, columns = data.tau.shape
    west, north = data.east[0, 0] - data.pixel / 2, data.north[0, 0] + data.pixel / 2
    pixels = rasterio.Affine(data.pixel, 0, origin[0] + west, 0, -data.pixel, origin[1] + north)
    profile = {"width": columns, "height": rows, "count": 1, "dtype": "float32"}
    with rasterio.open(path, "w", crs=crs, transform=pixels, **profile) as raster:
        raster.write(data.tau, 1)
    return path


def near(expected, rel=None, abs=0):
    """Like `pytest.approx`, whose absolute 1e-12 would swamp concentrations in kg/m³."""
    return pytest.approx(expected, rel=rel or (0 if abs else 1e-6), abs=abs)
