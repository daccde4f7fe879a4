"""Made-up scenarios for tests that use only the public API."""

import numpy as np
import pandas as pd

import plume_core

CRS, EAST, NORTH = "EPSG:32631", 500_000, 5_000_000  # the grid's north is true north here


def run(**tables):
    return plume_core.run(scenario(**tables), workers=1)


def scenario(**tables):
    return plume_core.load_scenario({"crs": CRS, "grid": False, "weather": wind()} | tables)


def wind(stability="D", speed=5, direction=270, **keys):
    return {"wind_from_deg": direction, "wind_speed_m_s": speed, "stability": stability, **keys}


def stack(height, east=0, north=0, **keys):
    return {"x": EAST + east, "y": NORTH + north, "height_m": height, "emission_g_s": 1, **keys}


def hot_stack(height, east=0, north=0):
    flue = {"diameter_m": height / 30, "exit_velocity_m_s": 10, "exit_temperature_k": 390}
    return stack(height, east, north, **flue)


def _points(pairs):
    return ", ".join(f"{EAST + east} {NORTH + north}" for east, north in pairs)


def area(*rings, **keys):
    outline = ", ".join(f"({_points([*ring, ring[0]])})" for ring in rings)
    return {"geometry": f"POLYGON ({outline})", "height_m": 2, "emission_g_s": 1, **keys}


def square(half):
    return [(-half, -half), (half, -half), (half, half), (-half, half)]


def road(*points, **keys):
    return {"geometry": f"LINESTRING ({_points(points)})", "emission_g_km_s": 1, **keys}


def grid(half, cell, **keys):
    return {
        "bounds": [EAST - half, NORTH - half, EAST + half, NORTH + half],
        "cell_m": cell,
        **keys,
    }


def receptors(points, height=1.5):
    return [{"x": EAST + x, "y": NORTH + y, "height_m": height} for x, y in points]


def centres(result):
    """Each cell's x and y in the result's CRS."""
    west, south, east, north = result.bounds
    rows, columns = result.rasters["concentration"].shape
    return np.meshgrid(
        west + (np.arange(columns) + 0.5) * (east - west) / columns,
        north - (np.arange(rows) + 0.5) * (north - south) / rows,
    )


def at_receptors(result):
    return result.receptors["concentration_ug_m3"].to_numpy()


def varied_hours(path, days, start="2021-03-01"):
    """Write changeable weather with calms and showers, and return its [weather] table."""
    random, count = np.random.default_rng(7), 24 * days
    sunny = np.abs(np.arange(count) % 24 - 12) < 5
    columns = {
        "wind_from_deg": (250 + random.normal(0, 25, count).cumsum()).round() % 360,
        "wind_speed_m_s": random.uniform(1, 7, count).round(1) * (random.random(count) > 0.2),
        "stability": np.where(sunny, *(random.choice(list(s), count) for s in ("BCD", "DEF"))),
        "rain_mm_h": 2.0 * (random.random(count) > 0.9),
    }
    return write_hours(path, count, start, **columns)


def write_hours(path, count, start="2021-03-01", **columns):
    ends = pd.date_range(start, periods=count + 1, freq="h")[1:]
    pd.DataFrame({"time": ends.strftime("%Y-%m-%dT%H:%M"), **columns}).to_csv(path, index=False)
    return {"file": str(path), "utc_offset_h": 0}
