"""Each hour's footprint, turned to its wind and spread over the bearings.

At distance r and bearing θ an hour gives A(r)·[(1 - m)·Gauss(θ - wind) + m/2π]/r. The Gaussian
core touches few bearings, so hours are sorted and each sector sees only runs of them.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..physics import profiles
from ..physics.air import Air
from .footprint import Footprint
from .mesh import Mesh
from .patches import SECTORS, Patch, sector_bearings, span

_WIDTH_CLASSES = 3
_HOURS_PER_BLOCK = 16
_CACHED_VALUES = 150_000
_CORE_WIDTHS = 4.5  # the Gaussian is followed this far, where it is 4e-5 of its peak
_FAINT = 1e-4  # of the hour's strongest ring: fainter rings do not widen its reach
_NOTHING = 1e-8  # likewise: fainter rings are left out, which also avoids slow denormals
_LEAST_EXPONENT = -20


def hour_order(air: Air) -> Ints:
    """An order of the hours in which neighbours have plumes of like width and direction."""
    gustiness = profiles.sigma_v(air, 10.0) / profiles.wind_speed(air, 10.0)
    rank = np.argsort(np.argsort(gustiness, kind="stable"))
    return np.lexsort((air.wind_from % math.tau, rank * _WIDTH_CLASSES // len(air)))


@dataclass(frozen=True)
class Gaussians:
    """The shape of each hour's core."""

    heading: Floats  # [rad] towards which the wind blows
    curvature: Floats  # -1/2σ² (rings, hours)
    bearing_step: float

    def on(self, sector: int, bearings: slice, rings: slice, hours: slice) -> Floats:
        """Their values (bearings, rings, hours), with a peak of 1."""
        centre = (sector + 0.5) * math.tau / SECTORS
        bearing = np.arange(bearings.start, bearings.stop) * self.bearing_step - centre
        offset = (bearing[:, None] - _wrap(self.heading[hours] - centre)).astype(np.float32)
        exponent = (offset * offset)[:, None] * self.curvature[rings, hours]
        return np.exp(exponent.clip(_LEAST_EXPONENT, 0, out=exponent), out=exponent)


class Fan:
    """The lateral spread of one footprint."""

    def __init__(self, footprint: Footprint, wind_from: Floats, mesh: Mesh) -> None:
        self._mesh = mesh
        self._width = footprint.width
        # Interpolating between bearings widens the core again by this variance.
        variance = footprint.width**2 - np.float32(mesh.bearing_step**2 / 6)
        self._gaussians = Gaussians(wind_from + math.pi, -0.5 / variance, mesh.bearing_step)
        self._core = (1 - footprint.meander) / np.sqrt(np.float32(math.tau) * variance)
        self._even = footprint.meander / np.float32(math.tau)

    def totals(self, amplitudes: Floats, inside: Floats) -> tuple[Floats, Floats]:
        """Sum amplitudes (quantities, rings, hours) over the hours, into (quantities, nodes).

        Also average `inside` (bearings, rings) over each hour's plume, into (rings, hours).
        """
        mesh = self._mesh
        least = inside.min(axis=0)
        varying = (inside - least).T.astype(np.float32) * np.float32(mesh.bearing_step)
        crossed = varying.any(axis=1)
        matters = _bright(amplitudes).any(axis=0) | crossed[:, None]
        amplitudes = _flush(amplitudes)
        lit = amplitudes.any(axis=0) | crossed[:, None]
        cores = np.ascontiguousarray(np.moveaxis(amplitudes * self._core, 0, -1))

        totals = np.zeros((mesh.rings, mesh.bearings, len(amplitudes)))
        within = np.zeros_like(self._core)
        for sector, runs in enumerate(self._runs(matters)):
            bearings = sector_bearings(sector, mesh)
            for hours in runs:
                rings = span(lit[:, hours].any(axis=1))
                edge = span(crossed[rings])
                gaussian = self._gaussians.on(sector, bearings, rings, hours).transpose(1, 0, 2)
                totals[rings, bearings] += gaussian @ cores[rings, hours]
                seen = varying[rings][edge, None, bearings] @ gaussian[edge]
                within[rings][edge, hours] += seen[:, 0]
        totals += np.einsum("qkh,kh->kq", amplitudes, self._even, dtype=float)[:, None]
        within = least[:, None] + within * self._core + varying.sum(axis=1)[:, None] * self._even
        return totals.T.reshape(len(amplitudes), -1), within

    def hourly(self, amplitude: Floats) -> "HourlyFan":
        amplitude = _flush(amplitude)
        runs = self._runs(_bright(amplitude))
        return HourlyFan(self._gaussians, amplitude * self._even, amplitude * self._core, runs)

    def _runs(self, matters: Bools) -> list[list[slice]]:
        """For each sector, the runs of hours whose core reaches it on a ring that matters."""
        reach = _CORE_WIDTHS * (self._width * matters).max(axis=0) + math.pi / SECTORS
        centres = (np.arange(SECTORS)[:, None] + 0.5) * math.tau / SECTORS
        touched = np.abs(_wrap(self._gaussians.heading - centres)) <= reach
        starts = np.arange(0, len(reach), _HOURS_PER_BLOCK)
        blocks = np.logical_or.reduceat(touched, starts, axis=1)
        changes = np.diff(blocks, axis=1, prepend=False, append=False)
        return [
            [slice(*ends) for ends in (np.flatnonzero(row) * _HOURS_PER_BLOCK).reshape(-1, 2)]
            for row in changes
        ]


@dataclass(frozen=True)
class HourlyFan:
    """One quantity of a fan, hour by hour. Tables are (rings, hours)."""

    gaussians: Gaussians
    even: Floats  # what meander puts on every bearing
    cores: Floats
    runs: list[list[slice]]

    @property
    def rings(self) -> slice:
        """Those that the plume ever touches."""
        return span(self.cores.any(axis=1))

    def add_cores(self, values: Floats, patches: Iterable[Patch]) -> None:
        """Add each hour's Gaussian core to `values` (targets, hours)."""
        for patch in patches:
            for hours in _pieces(self.runs[patch.sector], patch.weights.shape[1]):
                nodes = self.gaussians.on(patch.sector, patch.bearings, patch.rings, hours)
                nodes *= self.cores[patch.rings, hours]
                values[patch.targets, hours] += patch.weights @ nodes.reshape(-1, nodes.shape[2])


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


def _wrap(angle: Floats) -> Floats:
    return (angle + math.pi) % math.tau - math.pi
