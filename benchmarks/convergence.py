"""What the usual resolution costs in accuracy, against slow runs: finer, or with no shortcuts."""

import math
from collections.abc import Iterator
from unittest.mock import patch

import numpy as np

import plume_core
from plume_core.solver import harmonics, jobs

from .cases import Document, square_grid
from .speed_cases import CASES, city_no2, hourly_no2, on_grid, one_wind, streets, with_profiles
from .streets_cases import lorient

REFINEMENT = 3  # times the rings, bearings, levels and points in a cell
_ANNUAL_TOLERANCE, _STEADY_TOLERANCE, _RANK_TOLERANCE = 0.03, 0.05, 0.05
_RANKS = ["max_1h", "rank19_1h", "max_24h"]

# Case, map, errors at the peak, in most cells and in the worst, the target and whether it is met.
Row = tuple[str, str, str, str, str, str, bool]


def rows() -> Iterator[Row]:
    years = {case: on_grid(case) for case in ("tall", "low", "area", "dust")}
    years |= {case: CASES[case].document() for case in ("wake", "hill", "washout")}
    for case, document in years.items():
        for name, usual, fine in _pairs(document | {"statistics": {"maps": _RANKS}}):
            yield _row(case, name, usual, fine)
    for name, usual, fine in _pairs(one_wind()):
        worst = np.abs(usual - fine).max() / fine.max()
        peak, target = usual.max() / fine.max() - 1, f"≤ {_STEADY_TOLERANCE:.0%}"
        yield (
            "one wind",
            name,
            f"{peak:+.1%}",
            "",
            f"{worst:.1%}",
            target,
            worst <= _STEADY_TOLERANCE,
        )
    yield from road_rows()


def road_rows() -> Iterator[Row]:
    """NO2 from shared maps and blends, against weights for every cell and every kind of road.

    Those are so slow that only some cells in the middle of each map are compared.
    """
    cases = {
        "Porto Alegre": (city_no2(), {"bounds": [480e3, 6675e3, 481e3, 6676e3], "cell_m": 50}),
        "Lorient": (lorient(), {"bounds": [224_120, 6_757_740, 224_440, 6_758_060], "cell_m": 8}),
        "100 heights and profiles": (
            hourly_no2(with_profiles(streets(500, 100))),
            square_grid(190, 20),
        ),
    }
    for case, (document, grid) in cases.items():
        asked = {"grid": grid, "statistics": {"maps": ["rank19_1h", "max_1h"]}}
        scenario = plume_core.load_scenario(document | asked)
        with patch.object(harmonics, "_LEAST_CELLS", 0):
            usual = plume_core.run(scenario)["NO2"].rasters
        with (
            patch.object(harmonics, "_LEAST_CELLS", math.inf),
            patch.object(jobs, "_MOST_APART", math.inf),
        ):
            exact = plume_core.run(scenario)["NO2"].rasters
        for name, values in exact.items():
            yield _row(f"{case}, NO2", name, usual[name], values)


def _row(case: str, name: str, usual: np.ndarray, fine: np.ndarray) -> Row:
    tolerance = _RANK_TOLERANCE if name in _RANKS else _ANNUAL_TOLERANCE
    counted = fine > 0.01 * np.nanmax(fine)
    most, worst = np.percentile(np.abs(usual[counted] / fine[counted] - 1), [99, 100])
    peak = np.nanmax(usual) / np.nanmax(fine) - 1
    met = max(abs(peak), most) <= tolerance
    return case, name, f"{peak:+.1%}", f"{most:.1%}", f"{worst:.1%}", f"≤ {tolerance:.0%}", met


def _pairs(document: Document) -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
    model = document.get("model", {})
    usual, fine = (
        plume_core.run(
            plume_core.load_scenario(document | {"model": model | {"refinement": times}})
        ).rasters
        for times in (1, REFINEMENT)
    )
    for name, values in fine.items():
        if values.any() and name != "deposition":  # which is the sum of two others
            yield name, usual[name], values
