"""What planting anywhere would do to an exposure, from one march upwind.

The usual adjoint gives the effect of a speck of canopy. A real plot does less than its specks
add up to, because its far side works on air that its near side has already changed. So the
sweep keeps, for every step and lane, the effect of planting each run of steps that starts there.
It leaves out only the sideways mixing within the run.
"""

from collections.abc import Sequence

import numpy as np

from ...arrays import Floats
from .column import GROUND_FLUX
from .march import Cover, Flow, march, patches
from .sheet import Sheet, split_index

_CORNERS = np.array([[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]])
_MOST_CHORDS = 8
_FLOOR = 1e-12


def sweep(
    flow: Flow, cover: Cover, importance: Floats, trials: Sequence[int], reach: float
) -> tuple[float, Floats]:
    """The exposure, and its change (trials, steps + 1, run's length + 1, lanes) by each run.

    The exposure is the sum of the march's readings of concentration times `importance`
    (steps, cases, heights, lanes). `trials` are the canopies to try, and `reach` [m] is the
    longest run.
    """
    entering, exposure, unit = [], 0.0, flow.emission.max() or 1.0
    for step, (state, readings) in enumerate(march(flow, cover)):
        entering.append(_single(state / unit))
        exposure += float((readings[:, :GROUND_FLUX] * importance[step]).sum())
    scale = abs(importance).max() or 1.0
    runs = _march_back(flow, cover, entering, importance / scale, list(trials), reach)
    return exposure, runs * (scale * unit)


def _march_back(
    flow: Flow,
    cover: Cover,
    entering: list[Floats],
    importance: Floats,
    trials: list[int],
    reach: float,
) -> Floats:
    sheet, tubes, cases = flow.sheet, flow.medium.tubes, flow.medium.cases
    (steps, lanes), transfers, planted = sheet.shape, flow.transfers(), patches(flow, cover)
    ends = np.searchsorted(sheet.stations, sheet.stations[1:] + reach)
    depths = np.minimum(ends, steps) - np.arange(steps)
    runs = np.zeros((len(trials), steps + 1, depths.max() + 1, lanes))
    # The worth of what leaves a step, and the part of it that runs of each length would change.
    worth = np.zeros((cases, transfers[0].shape[-2], lanes))
    changed = np.zeros((len(trials), 0, cases, tubes, lanes), np.float32)
    for step in reversed(range(steps)):
        transfer, depth = transfers[step], depths[step]
        back = transfer[..., :tubes].swapaxes(-1, -2)
        worth[:, tubes : tubes + importance.shape[2]] = importance[step]
        change, single = _single(transfer[trials]), _single(worth)
        ahead = changed[:, : depth - 1]

        made = change @ entering[step]
        own = np.einsum("twkl,wkl->tl", made, single)
        runs[:, step, 1:] = own[:, None] + runs[:, step + 1, :-1]
        runs[:, step, 2 : depth + 1] += np.einsum("twkl,tnwkl->tnl", made[:, :, :tubes], ahead)

        changed = np.empty((len(trials), depth, cases, tubes, lanes), np.float32)
        np.matmul(change[..., :tubes].swapaxes(-1, -2), single, out=changed[:, 0])
        through = _single((back[0] + back[trials])[:, None, ..., :tubes])
        np.matmul(through, ahead, out=changed[:, 1:])
        changed[:, 1:] += changed[:, :1]

        before = back[0] @ worth
        for canopy, span, share in planted[step]:
            before[..., span] += back[canopy] @ (worth[..., span] * share)
        if step:
            worth[:, :tubes] = flow.sideways.adjoint(step - 1, before)
    return runs


def _single(values: Floats) -> Floats:
    """Values of order 1 in single precision, held clear of the slow denormal numbers."""
    return (values + _FLOOR).astype(np.float32)


def square_effects(
    sheet: Sheet, runs: Floats, centres: Floats, sides: Floats, axes: Floats
) -> Floats:
    """The change of exposure (trials, squares) from planting each square alone.

    `axes` holds the unit vectors along the squares' sides, one to a row. A square is cut along
    the wind into chords, and each chord is a run of `sweep`.
    """
    sums = np.pad(runs.cumsum(-1), ((0, 0), (0, 0), (0, 0), (1, 0)))
    low, high = _span(sheet, centres, sides, axes)
    lane = np.diff(sheet.edges).min() * sheet.breadth(sheet.stations[1:2])[0]
    chords = int(np.clip(np.ceil(1.5 * sides.max() / lane) + 1, 3, _MOST_CHORDS))
    effects = np.zeros((len(runs), len(centres)))
    for chord in range(chords):
        right, middle, left = (low + (high - low) * (chord + part) / chords for part in (0, 0.5, 1))
        start, end = _crossing(sheet, middle, centres, sides, axes)
        effects += _chord_sums(sheet, sums, start, end, right, left)
    return effects


def _span(sheet: Sheet, centres: Floats, sides: Floats, axes: Floats) -> tuple[Floats, Floats]:
    """The least and greatest lane coordinates of each square, unbroken by a fan's seam."""
    middle = sheet.coordinates(centres)[1]
    corners = centres + (_CORNERS @ axes)[:, None] * sides[:, None]
    offset = sheet.coordinates(corners)[1] - middle
    offset -= 2 * np.pi * sheet.turns(offset)
    low, high = offset.min(0), offset.max(0)
    round_origin = sheet.turns(high - low) > 0
    return middle + np.where(round_origin, -np.pi, low), middle + np.where(
        round_origin, np.pi, high
    )


def _crossing(
    sheet: Sheet, across: Floats, centres: Floats, sides: Floats, axes: Floats
) -> tuple[Floats, Floats]:
    """The distances at which a line enters and leaves each square."""
    origin, direction = sheet.rays(across)
    pace = direction @ axes.T
    pace = np.where(abs(pace) < 1e-12, 1e-12, pace)
    middle, half = (centres - origin) @ axes.T / pace, sides[:, None] / 2 / abs(pace)
    near, far = middle - half, middle + half
    start = np.maximum(near[:, 0], near[:, 1])
    return start, np.maximum(np.minimum(far[:, 0], far[:, 1]), start)


def _chord_sums(
    sheet: Sheet, sums: Floats, start: Floats, end: Floats, right: Floats, left: Floats
) -> Floats:
    trials, stations, lengths, edges = sums.shape
    table = sums.reshape(trials, -1)
    first, past_first = split_index(sheet.step_index(start), stations)
    last, past_last = split_index(sheet.step_index(end), stations)
    sides = []
    for sign, across in ((1, left), (-1, right)):
        turns = sheet.turns(across)
        lane, past = split_index(sheet.lane_index(across - 2 * np.pi * turns), edges)
        sides += [(lane, sign * (1 - past)), (lane + 1, sign * past)]
    if (turns := sheet.turns(left) - sheet.turns(right)).any():
        sides.append((np.full(len(start), edges - 1), turns))
    total = np.zeros((trials, len(start)))
    # A march is linear in the cover of each step, so this interpolation is exact.
    for begin, begin_weight in ((first, 1 - past_first), (first + 1, past_first)):
        for stop, stop_weight in ((last, 1 - past_last), (last + 1, past_last)):
            length = stop - begin
            row = np.minimum(begin, stop) * lengths + np.minimum(abs(length), lengths - 1)
            row *= edges
            within = sum(table.take(row + lane, axis=1) * weight for lane, weight in sides)
            total += within * (np.sign(length) * begin_weight * stop_weight)
    return total
