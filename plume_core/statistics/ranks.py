"""Ranks, percentiles and exceedance counts that can be gathered a few days at a time.

Each year is cut into chunks of whole days, and each chunk is summarised alone. The summaries are
merged, year after year but in any order within one, and `finish` reads off the statistics. Each
statistic has its own rule for several years: the worst, their mean, or all as one period.

Means over 3 and 24 hours are blocks from local standard midnight; 8-hour means run, ending at
every clock hour. As in AERMOD, a sum is divided by the number of used hours in it, or by three
quarters of its length if that is more. A mean without any used hour does not exist.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..scenario.model import Statistic
from ..schema.standards import Years
from ..schema.statistic_names import statistic_in_words

LEAD_IN = 7  # clock hours before a chunk that its first running means reach back to
_RUNNING = 8
# The averaging matrix is banded, so it is applied in narrow blocks of this many means.
_MEANS_PER_PRODUCT = {3: 12, _RUNNING: 16, 24: 4}
_COPIED_AT_ONCE = 32  # hours; a transposition of more falls out of the cache


class Tail(NamedTuple):
    """The highest or the lowest of the means over `hours`."""

    hours: int
    highest: bool
    pooled: bool  # of all years, not of one


@dataclass(frozen=True)
class RankPlan:
    """What must be kept of one year's hours."""

    year: int  # counted from 0
    slots: Ints  # of all its used hours
    rules: dict[str, Years]  # of every statistic, by name
    ranks: dict[str, tuple[Tail, int]]  # counted from the tail's end, from 1
    thresholds: dict[str, tuple[int, float]]  # averaging hours, and the limit less background
    means: dict[str, int]  # with the used hours that each is over
    warnings: tuple[str, ...]

    @property
    def tails(self) -> dict[Tail, int]:
        """How many values of each tail are kept."""
        lengths: dict[Tail, int] = {}
        for tail, rank in self.ranks.values():
            lengths[tail] = max(rank, lengths.get(tail, 0))
        return lengths

    @property
    def averaging_hours(self) -> set[int]:
        return {tail.hours for tail in self.tails} | {
            hours for hours, _ in self.thresholds.values()
        }

    @property
    def lead_in(self) -> int:
        """Clock hours before each chunk that `summarise` needs to see."""
        return LEAD_IN if _RUNNING in self.averaging_hours else 0

    @property
    def floats_per_cell(self) -> int:
        return sum(self.tails.values()) + len(self.thresholds) + len(self.means)


@dataclass(frozen=True)
class Partial:
    """The summary of some of a year's days, and of the years before it."""

    plan: RankPlan
    cells: int
    tails: dict[Tail, Floats]  # (cells, kept), unsorted
    sums: dict[str, Floats]  # exceedance counts, and sums for means
    earlier: dict[str, Floats] = field(default_factory=dict)  # those years' highest, or their sum


def make_plan(
    statistics: Iterable[Statistic],
    background: float,
    slots: Ints,
    period: slice = slice(None),
    year: int = 0,
) -> RankPlan:
    """The plan for one `period` of a record whose used hours have these `Calendar.slot`s."""
    rules, ranks, thresholds, means, warnings = {}, {}, {}, {}, []
    for statistic in statistics:
        name, hours, pooled = statistic.name, statistic.hours, statistic.years == "pooled"
        rules[name], own = statistic.years, slots if pooled else slots[period]
        if statistic.kind == "mean_year":
            means[name] = len(own)
        elif statistic.kind == "over":
            thresholds[name] = (hours, statistic.value - background)
        else:
            count = len(_window_ends(own, hours, own[-1] + 1))
            rank = _rank_from_top(statistic, count)
            if rank > count:
                warnings.append(
                    f'"{statistic_in_words(name)}" is 0 for a year or record that has only {count} '
                    f"means over {hours} h. Use a lower rank or more weather."
                )
            else:
                highest = rank <= count + 1 - rank
                ranks[name] = (Tail(hours, highest, pooled), rank if highest else count + 1 - rank)
    return RankPlan(year, slots[period], rules, ranks, thresholds, means, tuple(warnings))


def summarise(values: Floats, slots: Ints, first_slot: int, plan: RankPlan) -> Partial:
    """Summarise `values` (cells, used hours) of whole days, the first starting at `first_slot`.

    Hours before `first_slot` serve only the running means. `values` may have either memory
    order, and is neither changed nor kept.
    """
    own = int(np.searchsorted(slots, first_slot))
    tails: dict[Tail, Floats] = {}
    sums = {name: values[:, own:].sum(axis=1, dtype=float) for name in plan.means}
    for hours in plan.averaging_hours:
        means = values[:, own:] if hours == 1 else _window_means(values, slots, own, hours, plan)
        for tail, length in plan.tails.items():
            if tail.hours == hours:
                tails[tail] = _extremes(means, length, tail.highest)
        for name, (averaging, threshold) in plan.thresholds.items():
            if averaging == hours:
                sums[name] = (means > threshold).sum(axis=1, dtype=np.int32)
    return Partial(plan, len(values), tails, sums)


def merge(first: Partial, second: Partial) -> Partial:
    """The summary of the days of both, for the same cells. `second` is of no earlier year."""
    if first.plan.year != second.plan.year:
        first = _carried_over(first, second.plan)
    tails = {
        tail: _extremes(np.hstack([first.tails[tail], second.tails[tail]]), length, tail.highest)
        for tail, length in first.plan.tails.items()
    }
    sums = {name: total + second.sums[name] for name, total in first.sums.items()}
    return Partial(first.plan, first.cells, tails, sums, first.earlier)


def finish(partial: Partial) -> dict[str, Floats]:
    """Each statistic (cells,), from the summary of the whole record."""
    plan = partial.plan
    return {
        name: values / (plan.year + 1) if plan.rules[name] == "mean" else values
        for name, values in _so_far(partial).items()
    }


def _carried_over(ended: Partial, plan: RankPlan) -> Partial:
    """The start of the next year. Only pooled statistics go on gathering."""
    pooled = {name for name, rule in plan.rules.items() if rule == "pooled"}
    none = np.empty((ended.cells, 0), np.float32)
    return Partial(
        plan,
        ended.cells,
        {tail: ended.tails[tail] if tail.pooled else none for tail in plan.tails},
        {name: total * (name in pooled) for name, total in ended.sums.items()},
        {name: values for name, values in _so_far(ended).items() if name not in pooled},
    )


def _so_far(partial: Partial) -> dict[str, Floats]:
    plan = partial.plan
    found = {name: np.zeros(partial.cells) for name in plan.rules}
    for name, (tail, rank) in plan.ranks.items():
        kept = _extremes(partial.tails[tail], rank, tail.highest)
        found[name] += kept.min(axis=1) if tail.highest else kept.max(axis=1)
    for name, total in partial.sums.items():
        found[name] += total / plan.means.get(name, 1)
    for name, earlier in partial.earlier.items():
        found[name] = (np.add if plan.rules[name] == "mean" else np.maximum)(found[name], earlier)
    return found


def _rank_from_top(statistic: Statistic, count: int) -> int:
    if statistic.kind == "rank":
        return int(statistic.value)
    # Nearest rank. Rounding first keeps 99.9 % of 1,000 from becoming 999.0000000000001.
    from_bottom = math.ceil(round(statistic.value * count / 100, 9))
    return count + 1 - max(from_bottom, 1)


def _window_ends(slots: Ints, hours: int, next_slot: int) -> Ints:
    """The last clock hour of each mean whose last used hour is among `slots`."""
    if hours != _RUNNING:
        return np.unique(slots // hours) * hours + hours - 1
    ends = slots[:, None] + np.arange(hours)
    return ends[ends < np.append(slots[1:], next_slot)[:, None]]


def _window_means(values: Floats, slots: Ints, own: int, hours: int, plan: RankPlan) -> Floats:
    later = plan.slots[np.searchsorted(plan.slots, slots[-1], side="right") :]
    next_slot = int(later[0] if len(later) else slots[-1] + 1)
    key = np.asarray(slots, np.int64).tobytes()
    blocks = _averaging_blocks(key, own, hours, next_slot, values.dtype)
    means = np.empty((blocks[-1][0].stop, len(values)), values.dtype)
    for rows, columns, weights in blocks:
        np.matmul(weights, values[:, columns].T, out=means[rows])
    return means.T


@lru_cache(maxsize=128)  # every tile of cells asks for the same
def _averaging_blocks(
    slot_bytes: bytes, own: int, hours: int, next_slot: int, dtype: np.dtype
) -> list[tuple[slice, slice, Floats]]:
    """The non-zero blocks of the matrix (means, used hours) that averages a chunk."""
    slots = np.frombuffer(slot_bytes, np.int64)
    ends = _window_ends(slots[own:], hours, next_slot)
    starts = np.searchsorted(slots, ends - hours, side="right")[:, None]
    stops = np.searchsorted(slots, ends, side="right")[:, None]
    divisors = np.maximum(stops - starts, math.ceil(0.75 * hours))
    blocks = []
    for first in range(0, len(ends), _MEANS_PER_PRODUCT[hours]):
        rows = slice(first, min(first + _MEANS_PER_PRODUCT[hours], len(ends)))
        low, high = starts[rows].min(), stops[rows].max()
        hour = np.arange(low, high)
        weights = ((hour >= starts[rows]) & (hour < stops[rows])) / divisors[rows]
        blocks.append((rows, slice(low, high), weights.astype(dtype)))
    return blocks


def _extremes(values: Floats, length: int, highest: bool) -> Floats:
    """A copy of the `length` highest or lowest of each row, in no order."""
    if values.shape[1] <= length:
        return values.copy()
    if length == 1:
        return (np.max if highest else np.min)(values, axis=1, keepdims=True)
    # Sorting is vectorised, and beats partitioning on rows that are mostly zeros.
    ordered = np.empty(values.shape, values.dtype)
    for first in range(0, values.shape[1], _COPIED_AT_ONCE):
        ordered[:, first : first + _COPIED_AT_ONCE] = values[:, first : first + _COPIED_AT_ONCE]
    ordered.sort(axis=1)
    return (ordered[:, -length:] if highest else ordered[:, :length]).copy()
