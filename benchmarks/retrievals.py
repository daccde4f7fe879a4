"""How close the optical retrievals come to a known truth, and how often their intervals hold it.

`python -m benchmarks.retrievals` rewrites the table in docs/models/optical.md.
Every measurement here is made up.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from scipy.ndimage import gaussian_filter

from plume_core.arrays import Floats
from plume_core.published import optical, retrieval
from plume_core.published.retrieval import Estimate, Thickness

from .manual import rewrite, table

EMISSION, EXTINCTION, WIND, DIFFUSIVITY, LOSS = 0.1, 3000.0, 5.0, 40.0, 2e-4
_PIXEL = 80.0
_TRIALS = 300
_SECOND = ((300.0, -100.0), 0.03)
_CASES: dict[str, dict[str, Any]] = {
    "Independent noise": {},
    "The same, on a background of 0.1": {"background": 0.1},
    "Noise correlated over 1.5 pixels": {"correlation": 1.5},
}


def synthetic_thickness(
    seed: int,
    *,
    sources: Sequence[tuple[tuple[float, float], float]] = (((0, 0), EMISSION),),
    wind_from_deg: float = 233.0,
    noise: float = 0.05,
    correlation: float = 0.0,
    gaps: float = 0.15,
    background: float = 0.0,
    size: int = 90,
) -> Thickness:
    """A raster of the exact plume with relative noise, scattered gaps and one cloud."""
    random = np.random.default_rng(seed)
    heading = np.radians(wind_from_deg + 180)
    downwind = np.array([np.sin(heading), np.cos(heading)])
    offsets = (np.arange(size) - size / 2 + 0.5) * _PIXEL
    centre = 0.36 * size * _PIXEL * downwind
    east, north = np.meshgrid(centre[0] + offsets, centre[1] - offsets)
    tau = np.full(east.shape, background)
    for (x0, y0), emission in sources:
        x = (east - x0) * downwind[0] + (north - y0) * downwind[1]
        y = (east - x0) * downwind[1] - (north - y0) * downwind[0]
        tau += optical.evaluate(
            Q=emission, alpha_ext=EXTINCTION, U=WIND, mu=DIFFUSIVITY, sigma=LOSS, x=x, y=y
        )["tau"]
    errors = random.standard_normal(tau.shape)
    if correlation:
        errors = gaussian_filter(errors, correlation, mode="wrap")
        errors /= errors.std()
    tau *= 1 + noise * errors
    if gaps:
        tau[random.random(tau.shape) < gaps] = np.nan
        row, column = random.integers(size // 4, 3 * size // 4, 2)
        tau[row : row + size // 8, column : column + size // 8] = np.nan
    return Thickness(east, north, tau)


def deposited_upwind(distance: Floats | float) -> Floats:
    """The closed form for one source of `synthetic_thickness` [kg/s]."""
    speed = np.sqrt(WIND**2 + 4 * LOSS * DIFFUSIVITY)
    kept = (WIND + speed) / (2 * speed) * np.exp(-distance * (speed - WIND) / (2 * DIFFUSIVITY))
    return EMISSION * (1 - kept)


def trial(seed: int, **options: Any) -> Iterator[tuple[str, Estimate, float]]:
    """Each quantity's estimate and truth, in a wind of its own that is stated 4° wrong."""
    direction = seed * 37.0 % 360
    stated = np.radians(direction + 4)
    data = synthetic_thickness(seed, wind_from_deg=direction, **options)
    found = retrieval.emission(
        data, (0, 0), extinction=EXTINCTION, wind_speed=WIND, wind_from=stated
    ).estimates
    yield "emission", found["emission"], EMISSION
    yield "deposited", found["deposited"], float(deposited_upwind(found["distance"].value))
    if not options:
        data = synthetic_thickness(
            seed, wind_from_deg=direction, sources=[((0, 0), EMISSION), _SECOND]
        )
        second = retrieval.unknown_source(
            data, (0, 0), _SECOND[0], known_emission=EMISSION, wind_from=stated
        )
        yield "unknown source", second.estimates["emission"], _SECOND[1]


def main() -> None:
    rows = []
    for case, options in _CASES.items():
        for results in zip(*(trial(seed, **options) for seed in range(_TRIALS)), strict=True):
            errors = np.array([found.value / truth - 1 for _, found, truth in results])
            held = np.mean([found.low < truth < found.high for _, found, truth in results])
            shares = (np.sqrt(np.mean(errors**2)), np.abs(errors).max(), held)
            rows.append([case, results[0][0], *(f"{100 * share:.1f} %" for share in shares)])
    header = ("Case", "Quantity", "RMS error", "Worst error", "Intervals that hold the truth")
    print(text := table(header, rows))
    rewrite("models/optical.md", "retrievals", text)


if __name__ == "__main__":
    main()
