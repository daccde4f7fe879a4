"""Each hour's footprint, turned to its wind and spread over the bearings.

At distance r and bearing θ an hour gives A(r)·[(1 - m)·Gauss(θ - wind) + m/2π]/r. The Gaussian
core touches few bearings, so hours are sorted and each sector sees only runs of them.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..physics import profiles
from ..physics.air import Air
from .footprint import Footprint
from .histogram import Histogram
from .mesh import Mesh
from .patches import Patch, sectors, span

_WIDTH_CLASSES = 3
_LEAST_GAP = 40  # hours between runs; fewer are quicker to include than to skip
_CACHED_VALUES = 150_000
_CORE_WIDTHS = 4.5, 3.9  # a core is followed to 4e-5 of its peak; on a quick mesh, to 5e-4
_FAINT = 1e-4  # of the hour's strongest ring: fainter rings do not widen its reach
_NOTHING = 1e-8  # likewise: fainter rings are left out, which also avoids slow denormals
_LEAST_EXPONENT = np.float32(-20)
_THIN = 0.04  # [rad]; on coarse bearings, a thinner core puts a cell more than 5 % out


def hour_order(air: Air) -> Ints:
    """An order of the hours in which neighbours have plumes of like width and direction."""
    gustiness = profiles.sigma_v(air, 10.0) / profiles.wind_speed(air, 10.0)
    rank = np.argsort(np.argsort(gustiness, kind="stable"))
    return np.lexsort((air.wind_from % math.tau, rank * _WIDTH_CLASSES // len(air)))


class Cores:
    """The shape of each hour's Gaussian core on some rings, for every `step`th bearing."""

    def __init__(self, heading: Floats, width: Floats, matters: Bools, mesh: Mesh, step: int):
        """`heading` [rad] is from 0 to 2π. Only the rings that matter widen an hour's reach."""
        self._heading, self._bearing_step = heading, mesh.bearing_step
        variance = _variance(width, mesh.bearing_step * step)
        self._curvature = -0.5 / variance
        self.peak = 1 / np.sqrt(np.float32(math.tau) * variance)
        widest = (width * matters).max(axis=0)
        self._reach = np.where(widest > 0, _CORE_WIDTHS[mesh.is_quick] * widest, -math.tau)

    def runs(self, bearings: range) -> list[slice]:
        """Of the hours whose core reaches any of those."""
        half = (bearings[-1] - bearings[0]) / 2 * self._bearing_step
        away = np.abs(self._heading - (bearings[0] * self._bearing_step + half))
        [hours] = (np.minimum(away, math.tau - away) <= self._reach + half).nonzero()
        [ends] = (hours[1:] - hours[:-1] > _LEAST_GAP).nonzero()
        firsts, lasts = [*hours[:1], *hours[ends + 1]], [*hours[ends], *hours[-1:]]
        return [slice(first, last + 1) for first, last in zip(firsts, lasts, strict=True)]

    def on(self, bearings: range, rings: slice, hours: slice, out: Floats | None = None) -> Floats:
        """Their values (bearings, rings, hours), with a peak of 1."""
        centre = (bearings[0] + bearings[-1]) / 2 * self._bearing_step
        curvature = self._curvature[rings, hours]
        heading = self._heading[hours] - centre
        heading = (heading - math.tau * np.rint(heading / math.tau)).astype(np.float32)
        # The square is multiplied out, since a matrix product is thrice as quick as broadcasting.
        terms = np.empty((3, *curvature.shape), np.float32)
        terms[0] = curvature
        np.multiply(terms[0], heading, out=terms[1])
        np.multiply(terms[1], heading, out=terms[2])
        powers = _powers(len(bearings), bearings.step * self._bearing_step)
        flat = None if out is None else out.reshape(len(bearings), -1)
        flat = np.matmul(powers, terms.reshape(3, -1), out=flat)
        np.exp(flat.clip(_LEAST_EXPONENT, 0, out=flat), out=flat)
        return flat.reshape(len(bearings), *curvature.shape)


class Fan:
    """The lateral spread of one footprint."""

    def __init__(self, footprint: Footprint, wind_from: Floats, mesh: Mesh) -> None:
        self._mesh, self._heading = mesh, (wind_from + math.pi) % math.tau
        self._width = footprint.width
        self._core = 1 - footprint.meander
        self._even = footprint.meander / np.float32(math.tau)

    def totals(self, amplitudes: Floats, inside: Floats) -> tuple[Floats, Floats]:
        """Sum amplitudes (quantities, rings, hours) over the hours, into (quantities, nodes).

        Also average `inside` (bearings, rings) over each hour's plume, into (rings, hours).
        """
        mesh, least = self._mesh, inside.min(axis=0)
        varying = (inside - least).T.astype(np.float32)
        amplitudes = _flush(amplitudes)
        lit = amplitudes.any(axis=0) | varying.any(axis=1)[:, None]
        # Thin cores cost little hour by hour, and the histogram's bearings would blur them.
        are_broad = np.count_nonzero(lit & (self._width < _THIN)) <= np.count_nonzero(lit) / 2
        if mesh.is_quick and are_broad:
            totals, within = self._by_histogram(
                amplitudes * self._core, varying, span(lit.any(axis=1))
            )
        else:
            totals, within = self._by_hour(amplitudes * self._core, varying, lit)
        totals += np.einsum("qkh,kh->kq", amplitudes, self._even, dtype=float)[:, None]
        all_round = varying.sum(axis=1)[:, None] * np.float32(mesh.bearing_step)
        within = least[:, None] + (within * self._core + all_round * self._even)
        return totals.T.reshape(len(amplitudes), -1), within

    def _by_hour(self, areas: Floats, varying: Floats, lit: Bools) -> tuple[Floats, Floats]:
        """The cores' sum (rings, bearings, quantities), and their averages of `varying`."""
        mesh, crossed = self._mesh, varying.any(axis=1)
        matters = _bright(areas).any(axis=0) | crossed[:, None]
        cores = Cores(self._heading, self._width, matters, mesh, 1)
        peaks = np.ascontiguousarray(np.moveaxis(areas * cores.peak, 0, -1))
        totals = np.zeros((mesh.rings, mesh.bearings, len(areas)))
        within = np.zeros_like(self._core)
        for sector in sectors(mesh):
            bearings = slice(sector.start, sector.stop)
            for hours in cores.runs(sector):
                rings = span(lit[:, hours].any(axis=1))
                edge = span(crossed[rings])
                gaussian = cores.on(sector, rings, hours).transpose(1, 0, 2)
                totals[rings, bearings] += gaussian @ peaks[rings, hours]
                seen = varying[rings][edge, None, bearings] @ gaussian[edge]
                within[rings][edge, hours] += seen[:, 0]
        return totals, within * cores.peak * np.float32(mesh.bearing_step)

    def _by_histogram(self, areas: Floats, varying: Floats, rings: slice) -> tuple[Floats, Floats]:
        """The same, at a cost that hardly grows with the hours."""
        mesh, step = self._mesh, self._mesh.bearing_step
        totals = np.zeros((mesh.rings, mesh.bearings, len(areas)))
        within = np.zeros_like(self._core)
        if rings.stop:
            variance = _variance(self._width[rings], step) / np.float32(step**2)
            histogram = Histogram(self._heading / step, variance, mesh.bearings)
            totals[rings] = np.stack([histogram.total(one[rings]) for one in areas], axis=-1) / step
            within[rings] = histogram.average(varying[rings])
        return totals, within

    def hourly(self, amplitude: Floats) -> "HourlyFan":
        amplitude = _flush(amplitude)
        even, areas = amplitude * self._even, amplitude * self._core
        return HourlyFan(self._mesh, self._heading, self._width, even, areas)


@dataclass(frozen=True)
class HourlyFan:
    """One quantity of a fan, hour by hour. Tables are (rings, hours)."""

    mesh: Mesh
    heading: Floats
    width: Floats
    even: Floats  # what meander puts on every bearing
    areas: Floats  # of the cores

    @property
    def rings(self) -> slice:
        """Those that the plume ever touches."""
        return span(self.areas.any(axis=1))

    @property
    def broad(self) -> slice:
        """The inner rings on which no core is too thin for coarse bearings; in eights, or all."""
        thin = span(((self.width < _THIN) & (self.areas > 0)).any(axis=1))
        return slice(thin.start // 8 * 8 if thin.stop else None)

    def stints(self, patches: Iterable[Patch]) -> Iterator["Stint"]:
        for (among, step), alike in groupby(patches, lambda one: (one.band, one.sector.step)):
            band = slice(among.start, among.stop)
            lit = self.areas[band] > 0
            cores = Cores(self.heading, self.width[band], lit, self.mesh, step)
            cores.peak *= self.areas[band]
            first_lit = np.where(lit.any(axis=0), lit.argmax(axis=0), len(lit))
            for patch in alike:
                for hours in _pieces(cores.runs(patch.sector), patch.weights.shape[1]):
                    yield Stint(hours, patch, cores, int(first_lit[hours].min()))


class Stint(NamedTuple):
    """Some hours of a fan's cores, and a patch that they reach."""

    hours: slice
    patch: Patch
    cores: Cores  # on the patch's band, with the plume's own peaks
    first_lit: int  # ring of that band

    def add_to(self, values: Floats) -> None:
        """`values` is (targets, all hours)."""
        hours, patch, cores, first_lit = self
        start, stop = patch.rings.start - patch.band.start, patch.rings.stop - patch.band.start
        own = slice(min(max(first_lit, start), stop - 1), stop)
        nodes = np.empty((len(patch.bearings), stop - start, hours.stop - hours.start), np.float32)
        nodes[:, : own.start - start] = 0
        lit = nodes[:, own.start - start :]
        cores.on(patch.bearings, own, hours, lit)
        lit *= np.ascontiguousarray(cores.peak[own, hours])
        values[patch.targets, hours] += patch.weights @ nodes.reshape(-1, nodes.shape[2])


def _variance(width: Floats, step: float) -> Floats:
    """For bearings `step` apart. Interpolating between them widens a core by a sixth of its square.

    A core that is thinner than half a step would slip between them.
    """
    return np.maximum(width * width - np.float32(step**2 / 6), np.float32(step**2 / 4))


@cache
def _powers(count: int, step: float) -> Floats:
    """The factors (bearings, 3) on 1, θ and θ² in (bearing - θ)², from the middle bearing."""
    bearings = (np.arange(count) - (count - 1) / 2) * step
    return np.column_stack([bearings**2, -2 * bearings, np.ones(count)]).astype(np.float32)


def _pieces(runs: list[slice], nodes: int) -> Iterator[slice]:
    """The runs, cut so that the values on the nodes fit in the processor's cache."""
    longest = max(_CACHED_VALUES // nodes, 128)
    for run in runs:
        count = -(-(run.stop - run.start) // longest)
        edges = [run.start + (run.stop - run.start) * part // count for part in range(count + 1)]
        yield from map(slice, edges, edges[1:])


def _bright(amplitude: Floats) -> Bools:
    return amplitude > _FAINT * amplitude.max(axis=-2, keepdims=True)


def _flush(amplitude: Floats) -> Floats:
    return amplitude * (amplitude > np.maximum(_NOTHING * amplitude.max(-2, keepdims=True), 1e-20))
