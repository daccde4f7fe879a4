"""Small made-up scenarios, in metres from an origin."""

import numpy as np
import pandas as pd
import shapely

import plume_core
from benchmarks.belts.places import CRS, EAST, NORTH, grid, placed

WEST_WIND = {"wind_from_deg": 270, "wind_speed_m_s": 4, "stability": "D"}


def box(west, south, east, north):
    return placed(shapely.box(west, south, east, north))


def at(x, y):
    return {"x": EAST + x, "y": NORTH + y}


def belt(west, south, east, north, **keys):
    return {"geometry": box(west, south, east, north), **keys}


STACK = {"stack": [at(0, 0) | {"height_m": 3, "emission_g_s": 1}]}
ROAD = {
    "road": [{"geometry": placed(shapely.LineString([(0, -100), (0, 100)])), "emission_g_km_s": 5}]
}
AREA = {"area": [{"geometry": box(-30, -30, 30, 30), "emission_g_s": 1}]}
SOURCES = {"stack": STACK, "road": ROAD, "area": AREA}


def document(sources=STACK, **keys):
    return {
        "crs": CRS,
        "grid": grid(-100, -250, 400, 250, 25),
        "weather": WEST_WIND,
        "pollutant": {"name": "PM10"},
        **sources,
        **keys,
    }


def run(sources=STACK, **keys):
    return plume_core.run(plume_core.load_scenario(document(sources, **keys)), workers=1)


def hourly(path, start="2023-07-01", hours=48, directions=None):
    """A weather file with turning winds, three stabilities and some rain."""
    hour = np.arange(hours)
    pd.DataFrame(
        {
            "time": pd.date_range(start, periods=hours, freq="h").strftime("%Y-%m-%dT%H:%M"),
            "wind_from_deg": (hour * 47) % 360 if directions is None else directions,
            "wind_speed_m_s": 2.5 + hour % 3,
            "stability": np.array(list("CDE"))[hour // 4 % 3],
            "rain_mm_h": 2 * (hour % 7 == 0),
        }
    ).to_csv(path, index=False)
    return {"file": str(path)}
