"""The main solver's share of a task: a job in some hours, as sums and hourly values."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import reduce
from operator import iadd
from typing import Any, NamedTuple, Self

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats, Ints
from ..errors import Check
from ..physics.bounds import Bound
from ..seam.targets import blocks
from ..seam.terms import BLOCK, TILE, Request
from ..seam.window import Window
from .budget import ENTRIES, budget
from .emitters import Emitters, Points, Weights
from .fan import Fan, HourlyFan, hour_order
from .footprint import LOSSES, Footprint
from .harmonics import Plume, SharedMaps
from .hourly import hourly_values
from .job import Job, mean_nodes
from .readout import Gauge, Readout, Totals
from .receptors import Receptors, rungs_in
from .recipe import Recipe
from .scratch import FIRST_COLUMN


@dataclass
class PlumeSums:
    """Weighted sums over some hours."""

    budget: Floats  # (species, ENTRIES)
    nodes: dict[int, Floats] = field(default_factory=dict)  # of kept kinds: see `mean_nodes`
    totals: Totals | None = None  # of the other kinds
    bounded: Counter[Bound] = field(default_factory=Counter)  # hours that each has changed

    def __add__(self, other: Self) -> Self:
        nodes = {index: values + other.nodes[index] for index, values in self.nodes.items()}
        totals = self.totals + other.totals if self.totals and other.totals else None
        return type(self)(self.budget + other.budget, nodes, totals, self.bounded + other.bounded)


@dataclass(frozen=True)
class PlumesPart:
    job: Job
    request: Request
    readout: Readout
    inside: list[Floats]  # of the kept kinds: see `Job.inside`
    weights: list[list[Weights]]  # likewise: see `Receptors.hourly_weights`
    shared: list[SharedMaps]  # of the request's window and points

    def solve(self, check: Check) -> "SolvedPlumes":
        order = hour_order(self.job.air)
        job, request = self.job[order], self.request
        points = request.points.stop - request.points.start
        solved = SolvedPlumes(
            job,
            np.argsort(order),
            None if request.weight is None else PlumeSums(np.zeros((job.species, len(ENTRIES)))),
            np.zeros((job.species, points, len(order)), np.float32),
            request.window,
            [[] for _ in range(job.species)],
            [[] for _ in range(job.species)],
        )
        if request.window:  # room for both of its uses
            job.scratch.array(FIRST_COLUMN, request.window.tiles(TILE)[0].size, len(order))
        bounded: dict[Bound, Bools] = {}
        amounts: list[Any] = [0] * len(self.shared)
        mapped = {n for one in self.shared if one.points is None for n in one.expansion.kinds}
        for index, footprints in job.footprints(check):
            kind = job.kinds[index]
            for bound, hours in footprints[0].bounded.items():
                bounded[bound] = hours | bounded.get(bound, False)
            gauge = self.readout.gauge(kind.base)
            spreads = [
                _Spread(one, Fan(one, job.air.wind_from, job.mesh), *job.tables(kind, one))
                for one in footprints
            ]
            for number, ((kinds, species, height, harmonics), *_) in enumerate(self.shared):
                if index in kinds:
                    plume = Plume.of(footprints[species], height, job.mesh)
                    amounts[number] += harmonics.amounts(kinds.index(index), plume)
            if request.window and index not in mapped:
                rungs = [0] if gauge.cells is None else [n for n, _, _ in rungs_in(gauge.cells)]
                for plumes, one in zip(solved.plumes, spreads, strict=True):
                    fans = {n: one.fan.hourly(one.concentration[n] * kind.factor) for n in rungs}
                    plumes.append(_HourlyPlume(kind.emitters, gauge.cells, fans))
            if solved.sums:
                self._add_sums(solved.sums, job, index, gauge, spreads, check)
            if points and kind.profiles is None:
                self._add_points(solved, index, gauge.receptors[request.points], spreads, check)
        for shared, own in zip(self.shared, amounts, strict=True):
            check()
            solved.add_shared(shared, own)
        if solved.sums:
            solved.sums.bounded.update({bound: int(one.sum()) for bound, one in bounded.items()})
        return solved

    def _add_sums(
        self,
        sums: PlumeSums,
        job: Job,
        index: int,
        gauge: Gauge,
        spreads: list["_Spread"],
        check: Check,
    ) -> None:
        kind, is_kept = job.kinds[index], index < len(self.inside)
        weight, nodes = job.weight * kind.factor, []
        inside = self.inside[index] if is_kept else job.inside([index])[0]
        for entries, (footprint, fan, *tables) in zip(sums.budget, spreads, strict=True):
            wet = footprint.losses[[LOSSES.index("wet")]]
            amplitudes = np.concatenate([*tables, footprint.by_cover, wet])
            wanted = gauge.wanted(len(footprint.by_cover))
            totals, within = mean_nodes(amplitudes, wanted, fan, job.weight * kind.by_layer, inside)
            entries += kind.emission * budget(footprint, within, weight, job.mesh)
            nodes.append(totals)
        if is_kept:
            sums.nodes[index] = np.array(nodes)
        else:
            sums.totals = sums.totals or self.readout.nothing(job.species)
            self.readout.add(sums.totals, kind.emitters, gauge, np.array(nodes)[:, :, 0], check)

    def _add_points(
        self,
        solved: "SolvedPlumes",
        index: int,
        receptors: Receptors,
        spreads: list["_Spread"],
        check: Check,
    ) -> None:
        job, kind = solved.job, solved.job.kinds[index]
        if index < len(self.weights):
            by_rung = self.weights[index]
        else:
            by_rung = receptors.hourly_weights(receptors.weights(kind.emitters, check), job.mesh)
        for (rung, members, _), weights in zip(rungs_in(receptors.shares), by_rung, strict=True):
            room = job.scratch.array("values", len(members), len(job.weight))
            for series, one in zip(solved.at_points, spreads, strict=True):
                seen = [(one.fan.hourly(one.concentration[rung] * kind.factor), [weights])]
                for block, values in hourly_values(room, seen, solved.in_time, check):
                    series[members[block]] += values


class _Spread(NamedTuple):
    """One species of one kind; see `Job.tables`."""

    footprint: Footprint
    fan: Fan
    concentration: Floats
    dry: Floats


class _HourlyPlume(NamedTuple):
    emitters: Emitters
    shares: sparse.csr_array | None  # see `Gauge.cells`
    fans: dict[int, HourlyFan]  # by rung

    def seen_from(self, tile: Window, job: Job) -> Iterator[tuple[HourlyFan, Iterable[Weights]]]:
        if self.shares is None or not isinstance(self.emitters, Points):
            yield self.fans[0], self.emitters.cell_weights(tile, self.fans[0].broad)
            return
        matrix = sparse.csr_array(self.emitters.cell_matrix(tile))
        own = self.shares[:, tile.numbers_in(Window((0, 0), job.area.shape))]
        for rung, members, share in rungs_in(own):
            picked = sparse.csr_array((share, (members, members)), (tile.size, tile.size))
            yield self.fans[rung], [Weights.of(picked @ matrix, job.mesh, self.fans[rung].rings)]


@dataclass
class SolvedPlumes:
    job: Job  # with its hours in the solver's order
    in_time: Ints
    sums: PlumeSums | None
    at_points: Floats
    window: Window | None
    plumes: list[list[_HourlyPlume]]  # by species
    blends: list[list[tuple[Floats, Recipe]]]  # likewise, with the shared maps

    def add_shared(self, shared: SharedMaps, amounts: Floats) -> None:
        kinds, species, _, harmonics = shared.expansion
        recipe = Recipe(
            harmonics.turned(amounts, self.job.air.wind_from)[self.in_time],
            self.job.kinds[kinds[0]].by_layer[:, self.in_time],
            harmonics.counts,
        )
        if shared.points is None:
            self.blends[species].append((shared.maps, recipe))
        else:
            for block in blocks(len(shared.points), BLOCK):
                self.at_points[species, shared.points[block]] += recipe.values(shared.maps[block])

    def in_cells(self, species: int, tile: Window, check: Check) -> Iterator[Floats]:
        plumes, hours = self.plumes[species], len(self.in_time)
        if plumes:
            seen = (pair for plume in plumes for pair in plume.seen_from(tile, self.job))
            room = self.job.scratch.array(FIRST_COLUMN, tile.size, hours)
            squares = [one.numbers_in(tile) for one in tile.tiles(math.isqrt(BLOCK))]
            weighted = hourly_values(room, seen, self.in_time, check, squares)
        own = Window(tuple(np.subtract(tile.first, (self.window or tile).first)), tile.shape)
        blends = [
            (maps[own.slices].reshape(tile.size, maps.shape[2]), recipe)
            for maps, recipe in self.blends[species]
        ]
        for block in blocks(tile.size, BLOCK):
            check()
            parts = [recipe.values(maps[block]) for maps, recipe in blends]
            parts += [next(weighted)[1]] if plumes else []
            yield (
                reduce(iadd, parts) if parts else np.zeros((block.stop - block.start, hours), "f4")
            )
