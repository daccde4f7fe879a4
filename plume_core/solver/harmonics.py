"""Hourly maps of roads and areas, from a few hundred maps that all hours share.

Round a source, an hour's plume is a Fourier series in the bearing, whose terms depend on distance.
Over the hours, each term's dependence is a blend of a few shapes, found by a singular value
decomposition. The sources are convolved once with each shape, and an hour is a sum of those maps.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple, Self, cast

import numpy as np

from ..arrays import Floats, Ints
from ..errors import Check
from ..seam.targets import blocks
from ..seam.window import Window
from ..workers.control import Control
from .blends import slack_among
from .footprint import Footprint
from .job import Job
from .mesh import Mesh
from .patterns import Patterns
from .receptors import Receptors, rungs_in
from .surfaces import Surfaces

# Shapes are kept down to this share of the plumes' size, over the hours and distances.
_TOLERANCE = 0.008
_COMPACT = 0.2  # of that for a compact source, whose errors no other distances even out
_AT_POINTS = 0.4  # likewise at points, which are taken for cells of this size [m]:
_POINT_CELL = 4.0
_LATER_PROFILES = 2  # times that for the profiles after the first, whose errors partly cancel
_BEFORE_LANDING = 0.3  # of the peak: lower values nearer the source count as if they were this
_SLIGHT = 0.01  # of the least variance that is kept
_SAMPLED_HOURS = 800
_LEAST_HOURS, _LEAST_CELLS = 400, 1500  # with fewer, weights for every cell are as quick
_MOST_VALUES = 90_000_000  # in a window's maps and lattices
_LATTICE_VALUES = 170  # for each cell and layer
_VALUES_PER_TASK = 12_000_000


class Plume(NamedTuple):
    """What the series needs of a footprint, at one height. Tables are (rings, hours)."""

    concentration: Floats
    core: Floats
    exponent: Floats  # of the Gaussian's Fourier term, over the square of its order

    @classmethod
    def of(cls, footprint: Footprint, height: int, mesh: Mesh) -> Self:
        concentration = footprint.concentration[height].copy()
        variance = footprint.width**2 - np.float32(mesh.bearing_step**2 / 6)
        return cls(concentration, concentration * (1 - footprint.meander), -variance / 2)

    def term(self, order: int) -> Floats:
        """The Fourier term of `Fan`'s spread, times π."""
        if not order:
            return self.concentration / 2
        return self.core * np.exp((self.exponent * order**2).clip(-30, np.inf))


@dataclass(frozen=True)
class Harmonics:
    """Of one kind, or of all the rungs of a blend: their shapes are found together."""

    mesh: Mesh
    scale: Floats  # (rungs, rings): the size against which errors count
    shapes: list[Floats]  # for each order from 0, orthonormal rows (shapes, rungs, rings)
    ranking: Ints  # the maps, from the most important to the least
    counts: list[int]  # of those that each profile needs

    @classmethod
    def of(
        cls, sample: Sequence[Plume], mesh: Mesh, cell: float, tolerances: Floats, check: Check
    ) -> Self:
        """From each rung's plume in a fair sample of the hours, and each profile's tolerance."""
        plume = Plume(*map(np.array, zip(*sample, strict=True)))
        usual = plume.concentration.mean(axis=2)
        ahead = np.maximum.accumulate(usual[:, ::-1], axis=1)[:, ::-1]
        # A cell's mean takes little from the rings that are much smaller than it.
        felt = np.minimum(mesh.ring_widths / (mesh.ring_step * cell / 2), 1)
        scale = np.maximum(np.maximum(usual, _BEFORE_LANDING * ahead), 1e-30) / felt
        shapes, sizes, least = [], [np.empty(0)], (tolerances / mesh.refinement) ** 2
        for order in range(mesh.bearings // 2):
            check()
            terms = (plume.term(order) / scale[..., None]).reshape(scale.size, -1)
            if not order:
                # Between the hours' own sizes and equal ones: the highest hours matter most.
                emphasis = 1 / np.sqrt(np.linalg.norm(terms, axis=0) + 1e-30)
                least *= ((terms * emphasis) ** 2).sum()
            variances, vectors = _leading(terms * emphasis, _SLIGHT * least.min())
            if not (kept := variances > least.min()).any():
                break
            shapes.append(vectors[:, kept].T.reshape(-1, *scale.shape).astype(np.float32))
            sizes += [variances[kept]] * (2 if order else 1)
        size = np.concatenate(sizes)
        counts = [int((size > one).sum()) for one in least]
        return cls(mesh, scale, shapes, np.argsort(-size, kind="stable"), counts)

    def patterns(self) -> Patterns:
        """The values round a source of which the maps are made."""
        bearings = np.arange(self.mesh.bearings) * self.mesh.bearing_step
        waves = self._waves(bearings).T.astype(np.float32, order="C")
        shapes = self._by_map([one * self.scale for one in self.shapes], self.scale.shape)
        return Patterns(waves, shapes.T.astype(np.float32, order="C"))

    def amounts(self, rung: int, plume: Plume) -> Floats:
        """One rung's part in how much (maps, hours) the hours take of each shape."""
        unit = (1 / (math.pi * self.scale[rung])).astype(np.float32)
        parts = [one[:, rung] * unit @ plume.term(n) for n, one in enumerate(self.shapes)]
        return self._by_map(parts, plume.core.shape[1:])

    def turned(self, amounts: Floats, wind_from: Floats) -> Floats:
        """How much (hours, maps) each hour takes, from the sum of the rungs' `amounts`."""
        return (amounts * self._waves(wind_from + math.pi)).T

    def _by_map(self, by_order: Sequence[Floats], shape: tuple[int, ...]) -> Floats:
        parts = [one for order, one in enumerate(by_order) for _ in range(2 if order else 1)]
        return np.concatenate([np.empty((0, *shape), np.float32), *parts])[self.ranking]

    def _waves(self, bearings: Floats) -> Floats:
        parts = [
            np.broadcast_to(wave(order * bearings).astype(np.float32), (len(one), len(bearings)))
            for order, one in enumerate(self.shapes)
            for wave in (np.cos, np.sin)[: 2 if order else 1]
        ]
        return np.concatenate([np.empty((0, len(bearings)), np.float32), *parts])[self.ranking]


def _leading(terms: Floats, slight: float) -> tuple[Floats, Floats]:
    """The variances and the directions (values, directions) of columns.

    The faintest rows are taken for 0, as long as their variances add up to something `slight`.
    """
    own = np.einsum("vh,vh->v", terms, terms)
    order = np.argsort(own, kind="stable")
    rows = order[own[order].cumsum() > slight]
    counted, vectors = terms[rows], np.zeros((len(terms), len(rows)))
    variances, vectors[rows] = np.linalg.eigh(counted @ counted.T)
    return variances, vectors


class Expansion(NamedTuple):
    """One species of one kind or blend, at one of the job's heights."""

    kinds: list[int]
    species: int
    height: int
    harmonics: Harmonics


class SharedMaps(NamedTuple):
    expansion: Expansion
    maps: Floats  # (rows, columns, maps) of a window, or (points, maps)
    points: Ints | None = None  # which of a request's


class Sharing:
    """The areas and roads whose hours are made from shared maps, and those of the latest targets.

    Blends have no other way. Other kinds gain by it only in cells, and only with many.
    """

    def __init__(
        self, job: Job, in_cells: bool, at_points: Sequence[int], control: Control
    ) -> None:
        """`at_points` are the job's heights at which points want hours."""
        self._job, check = job, control.check
        self._control = control.span(1, 1)  # later windows are mapped as the tasks come to them
        self._window: Window | None = None
        self._maps: list[SharedMaps] = []
        self.in_cells: list[Expansion] = []
        self.at_points: list[Expansion] = []
        cell, wanted = job.area.cell_area**0.5, []
        for kinds in job.together():
            emitters, is_blend = (
                job.kinds[kinds[0]].emitters,
                job.kinds[kinds[0]].profiles is not None,
            )
            if not isinstance(emitters, Surfaces):
                continue
            widespread = emitters.is_widespread()
            tolerances = _TOLERANCE / emitters.profile_sizes()
            tolerances[1:] *= _LATER_PROFILES
            if is_blend and widespread:
                tolerances *= slack_among(len(emitters.owners()))
            gains = math.prod(job.area.shape) >= _LEAST_CELLS
            gains &= widespread or len(job.weight) >= _LEAST_HOURS
            if in_cells and (is_blend or gains):
                own = tolerances * (1 if widespread else _COMPACT)
                wanted.append((self.in_cells, kinds, 0, cell, own))
            own = tolerances * (_AT_POINTS if widespread else _COMPACT)
            wanted += [(self.at_points, kinds, n, _POINT_CELL, own) for n in at_points if is_blend]
        plumes = _sampled(job, {(n, one[2]) for one in wanted for n in one[1]}, check)
        for (found, kinds, height, size, own), species in product(wanted, range(job.species)):
            sample = [plumes[n, height][species] for n in kinds]
            harmonics = Harmonics.of(sample, job.mesh, size, own, check)
            found.append(Expansion(kinds, species, height, harmonics))

        layers = max((self._surfaces(one).layers for one in self.in_cells), default=0)
        values = sum(sum(one.harmonics.counts) for one in self.in_cells) + layers * _LATTICE_VALUES
        self._whole = Window((0, 0), job.area.shape)
        self.side = max(math.isqrt(_MOST_VALUES // max(values, 1)), 8)  # of a window that fits
        if self.in_cells and self._whole.size <= self.side**2:
            self.side = max(job.area.shape)
            control.report(0, "Spreading the roads and areas over the map")
            self._make(self._whole, control)

    def within(self, window: Window) -> list[SharedMaps]:
        if self._window == self._whole:
            return [one._replace(maps=one.maps[window.slices]) for one in self._maps]
        if self._window != window:
            self._make(window, self._control)
        return self._maps

    def _make(self, window: Window, control: Control) -> None:
        self._window, self._maps, count = window, [], len(self.in_cells)
        for done, expansion in enumerate(self.in_cells):
            part = control.span(done / count, (done + 1) / count)
            self._maps.append(SharedMaps(expansion, self._map(expansion, window, part)))

    def at(self, receptors: Receptors, check: Check) -> Iterator[SharedMaps]:
        for expansion, (rung, members, share) in product(
            self.at_points, rungs_in(receptors.shares)
        ):
            if rung == expansion.height:
                own, places = expansion.harmonics, receptors.places[members]
                surfaces = self._surfaces(expansion)
                maps = surfaces.at_points(places, own.patterns(), own.counts, check)
                yield SharedMaps(expansion, maps * share[:, None], members)

    def _surfaces(self, expansion: Expansion) -> Surfaces:
        return cast(Surfaces, self._job.kinds[expansion.kinds[0]].emitters)

    def _map(self, expansion: Expansion, window: Window, control: Control) -> Floats:
        surfaces = self._surfaces(expansion).within(window)
        patterns, counts = expansion.harmonics.patterns(), np.array(expansion.harmonics.counts)
        maps = np.empty((*window.shape, counts.sum()), np.float32)
        parts = blocks(len(patterns), _VALUES_PER_TASK // window.size + 1)
        tasks = [
            (surfaces, patterns[part], np.clip(counts, part.start, part.stop) - part.start)
            for part in parts
        ]
        for part, made in zip(parts, control.map(_convolve, tasks), strict=True):
            for first, values in zip(counts.cumsum() - counts + part.start, made, strict=True):
                maps[..., first : first + values.shape[2]] = values
        return maps


def _sampled(
    job: Job, wanted: set[tuple[int, int]], check: Check
) -> dict[tuple[int, int], list[Plume]]:
    """Each species' plume in some of the hours, for the `wanted` pairs of kind and height."""
    chosen, hours = sorted({kind for kind, _ in wanted}), len(job.weight)
    if not chosen:
        return {}
    sample = replace(job, kinds=[job.kinds[n] for n in chosen])
    sample = sample[np.linspace(0, hours - 1, min(hours, _SAMPLED_HOURS)).astype(int)]
    return {
        (kind, height): [Plume.of(one, height, job.mesh) for one in footprints]
        for index, footprints in sample.footprints(check)
        for kind, height in wanted
        if kind == chosen[index]
    }


def _convolve(task: tuple[Surfaces, Patterns, Sequence[int]], check: Check) -> list[Floats]:
    surfaces, patterns, counts = task
    return surfaces.maps(patterns, counts, check)
