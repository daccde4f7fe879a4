"""Wind directions that were recorded in steps, and how they are spread again.

A year of directions in steps of 10° draws 36 spokes on a map, because a plume at night is
narrower than the step.
"""

import numpy as np

from ..arrays import Floats, Ints
from ..schema.words import squash
from .notes import Notes

COMPASS = tuple("N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW".split())  # noqa: SIM905
FINEST_STEP = 2.5  # [°] between the directions that stand for a sector
_WORDS = {"north": "n", "east": "e", "south": "s", "west": "w"}
_ROUNDING = 0.501  # 22.5 is also written 22 and 23
_SHORTEST_RECORD_H = 120
_GOLDEN = (5**0.5 - 1) / 2
# Each usual step, and how many of its directions a record must visit to be taken as stepped.
_STEPS = ((45.0, 8), (22.5, 12), (10.0, 18))


def compass_bearings(labels: list[str]) -> Floats:
    """Degrees for names such as "NNE" and "north-east"; NaN for other labels."""
    names = [squash(label) for label in labels]
    for word, letter in _WORDS.items():
        names = [name.replace(word, letter) for name in names]
    points = {name.lower(): 22.5 * number for number, name in enumerate(COMPASS)}
    # "O" is east in German and Dutch but west in the Romance languages, which keep "E".
    letters = set("".join(name for name in names if len(name) <= 3 and set(name) <= set("nesow")))
    if "o" in letters and len(letters & {"e", "w"}) == 1:
        other = "e" if "w" in letters else "w"
        points = {name.replace(other, "o"): value for name, value in points.items()}
    return np.array([points.get(name, np.nan) for name in names])


def on_step(bearing: Floats, step: float) -> Floats:
    miss = np.abs((bearing + step / 2) % step - step / 2)
    return miss < (_ROUNDING if step % 1 else 1e-6)


def detect_step(bearing: Floats) -> float:
    """The step in which directions were recorded, or 0 if they are exact or too few to tell."""
    if len(bearing) >= _SHORTEST_RECORD_H:
        for step, least in _STEPS:
            stepped = bearing[on_step(bearing, step)]
            visited = len(np.unique(np.round(stepped % 360 / step)))
            # Typical years mix stepped readings with interpolated ones.
            if len(stepped) > (0.5 if step == 10 else 0.95) * len(bearing) and visited >= least:
                return step
    return 0.0


def spread_hours(bearing: Floats, end: Ints, step: float, notes: Notes) -> Floats:
    """Each stepped direction moved within its step, by an amount that only its hour decides."""
    stepped = on_step(bearing, step)
    notes.assume(
        f"Wind directions are recorded in steps of {step:g}°, and are spread evenly within each "
        "step. Set direction_step_deg = 0 to keep them as written."
    )
    shift = end.astype("datetime64[h]").astype(int) * _GOLDEN % 1 - 0.5
    return np.where(stepped, (np.round(bearing / step) + shift) * step % 360, bearing)


def part_offsets(width: float) -> Floats:
    """The middles of the equal parts of a sector, from its centre."""
    parts = max(int(np.ceil(width / FINEST_STEP - 1e-9)), 1)
    return ((np.arange(parts) + 0.5) / parts - 0.5) * width


def smooth_parts(shares: Floats, parts: int) -> Floats:
    """Shares (sectors round the circle, classes) cut into (sectors, parts, classes).

    The density runs smoothly from sector to sector, is never negative, and keeps each
    sector's share.
    """
    from scipy.interpolate import PchipInterpolator

    count = len(shares)
    running = np.cumsum(np.tile(shares, (3, 1)), axis=0)
    curve = PchipInterpolator(np.arange(3 * count) + 1 - count, running)
    cut = np.diff(curve(np.arange(count * parts + 1) / parts), axis=0).reshape(count, parts, -1)
    return np.where(shares[:, None] > 0, np.maximum(cut, 0), 0.0)
