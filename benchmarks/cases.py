"""The scenarios that AERMOD was run on, as documents for `load_scenario`."""

import os
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
# Other people's data, which is not distributed with Plume.
SHARED = Path(os.environ.get("PLUME_SHARED", ROOT.parent / "shared"))
YEAR = SHARED / "peer" / "year.sfc.gz"

# On a central meridian, where the grid's north is true north.
CRS, EAST, NORTH = "EPSG:32615", 500_000.0, 3_315_000.0

HALF_WIDTHS = {"tall": 10_000, "medium": 3_000, "low": 1_000, "area": 1_000, "dust": 3_000}

Document = dict[str, Any]


def require_data() -> None:
    if not YEAR.is_file():
        raise SystemExit(
            f"The third-party data is not in {SHARED}. Set PLUME_SHARED to the folder that "
            "holds data/ and peer/; docs/validation.md lists the files."
        )


def stack(
    height: float,
    diameter: float,
    velocity: float,
    temperature: float | None,
    emission: float,
    east: float = 0.0,
    north: float = 0.0,
) -> Document:
    hot = {"exit_temperature_k": temperature} if temperature else {}
    return {
        "x": EAST + east,
        "y": NORTH + north,
        "height_m": height,
        "diameter_m": diameter,
        "exit_velocity_m_s": velocity,
        "emission_g_s": emission,
        **hot,
    }


def square_area(side: float = 200.0) -> Document:
    corners = [(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]
    ring = ", ".join(f"{EAST + x * side / 2} {NORTH + y * side / 2}" for x, y in corners)
    return {"geometry": f"POLYGON (({ring}))", "height_m": 1, "emission_g_s": 1}


def square_grid(half_width: float, side: int) -> Document:
    """`side` × `side` cells at ground level, the outermost centred `half_width` from the middle."""
    cell = 2 * half_width / (side - 1)
    edge = half_width + cell / 2
    bounds = [EAST - edge, NORTH - edge, EAST + edge, NORTH + edge]
    return {"bounds": bounds, "cell_m": cell, "height_m": 0}


def receptors(east: Any, north: Any, height: float) -> list[Document]:
    return [
        {"x": EAST + float(x), "y": NORTH + float(y), "height_m": height}
        for x, y in zip(east, north, strict=True)
    ]


def peer_case(name: str) -> Document:
    """One of `HALF_WIDTHS` over the Houston year, with neither grid nor receptors."""
    medium = [stack(35, 1.2, 10, 380, 10)]
    particles = {"name": "particles", "particle_diameter_um": 10, "particle_density_kg_m3": 2000}
    sources: dict[str, Document] = {
        "tall": {"stack": [stack(100, 4, 15, 420, 100)]},
        "medium": {"stack": medium},
        "low": {"stack": [stack(10, 0.5, 5, None, 1)]},
        "area": {"area": [square_area() | {"initial_sigma_z_m": 0}]},
        "dust": {"stack": medium, "pollutant": particles},
    }
    return {
        "crs": CRS,
        "grid": False,
        "weather": {"file": str(YEAR)},
        "statistics": {"maps": ["max_1h", "max_24h"]},
        **sources[name],
    }
