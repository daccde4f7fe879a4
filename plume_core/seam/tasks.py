"""The unit of work: the term in some hours, converted and summarised."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any, Self

import numpy as np

from ..arrays import Floats, Ints
from ..errors import Check
from ..physics.no2 import OzoneBalance, added_no2
from ..scenario.model import Pollutant
from ..statistics.ranks import Partial, RankPlan, merge, summarise
from .targets import blocks
from .terms import BLOCK, TILE, Part, Solved
from .window import Window


@dataclass(frozen=True)
class Tracked:
    """A concentration that is followed hour by hour: a species, or the NO2 in the primary."""

    species: int  # 0 for the primary, 1 for the secondary
    background: float = 0.0
    no2_in: Pollutant | None = None
    light: Floats | None = None  # for NO2 from ozone: each hour's `balance_constant`

    def during(self, hours: slice) -> Self:
        return self if self.light is None else replace(self, light=self.light[hours])

    @property
    def balance(self) -> OzoneBalance | None:
        if self.no2_in and self.no2_in.no2_method == "ozone":
            return OzoneBalance(self.no2_in.ozone, self.background, self.no2_in.primary_no2)
        return None

    def of(self, values: Floats) -> Floats:
        """From its species' values (..., hours)."""
        if self.balance and self.light is not None:
            return self.balance.added(values, self.light)
        if self.no2_in and self.no2_in.no2_method:
            return added_no2(values, self.no2_in.no2_method, self.no2_in.background)
        return values


@dataclass(frozen=True)
class HourlyMaps:
    """How to summarise every hour's value in a window's cells."""

    window: Window
    tracked: Sequence[Tracked]
    plans: Sequence[RankPlan]  # one for each of those; none without statistics
    slots: Ints
    first_slot: int
    weight: Floats


@dataclass(frozen=True)
class Task:
    part: Part
    maps: HourlyMaps | None


@dataclass
class Summary:
    """One tracked concentration in some of a window's cells."""

    cells: Ints
    mean: Floats  # these hours' part of it
    statistics: Partial | None

    def absorb(self, other: "Summary") -> None:
        self.mean = self.mean + other.mean
        if self.statistics and other.statistics:
            self.statistics = merge(self.statistics, other.statistics)


@dataclass(frozen=True)
class Outcome:
    sums: Any
    at_points: Floats  # (species, points, hours)
    summaries: list[list[Summary]]  # by tracked concentration


def perform(task: Task, check: Check) -> Outcome:
    solved = task.part.solve(check)
    summaries = _summaries(task.maps, solved, check) if task.maps else []
    return Outcome(solved.sums, solved.at_points, summaries)


def _summaries(maps: HourlyMaps, solved: Solved, check: Check) -> list[list[Summary]]:
    summaries: list[list[Summary]] = [[] for _ in maps.tracked]
    weight = maps.weight.astype(np.float32)
    for tile, species in product(maps.window.tiles(TILE), range(len(solved.at_points))):
        numbers = tile.numbers_in(maps.window)
        in_cells = solved.in_cells(species, tile, check)
        for block, values in zip(blocks(tile.size, BLOCK), in_cells, strict=True):
            for number, tracked in enumerate(maps.tracked):
                if tracked.species == species:
                    own, statistics = tracked.of(values), None
                    if maps.plans:
                        statistics = summarise(own, maps.slots, maps.first_slot, maps.plans[number])
                    summaries[number].append(Summary(numbers[block], own @ weight, statistics))
    return summaries
