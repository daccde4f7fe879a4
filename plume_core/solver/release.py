"""Where a source's plume is, as a function of distance, before eddy diffusion acts on it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..arrays import Floats, Ints
from ..physics import near_field, profiles
from ..physics.air import Air
from ..physics.plume_rise import Rise, rise
from .column import Mixing
from .mesh import Mesh, level_gap

_BLOCK = 16  # hours whose level weights fit in the processor's cache
_SPREAD_PER_RISE = 1 / 3.5  # Pasquill (1976)
_LEAST_WIND = 0.1  # [m/s]


@dataclass(frozen=True)
class Outlet:
    """All that matters about a source, apart from its place and strength. SI units."""

    height: float
    initial_sigma_z: float = 0.0
    diameter: float = 0.0
    exit_velocity: float = 0.0
    exit_temperature: float | None = None
    rise_method: str = "briggs"


@dataclass(frozen=True)
class Release:
    """One outlet in each hour's air. Tables are (rings, hours)."""

    rise: Rise
    height: Floats  # table: of the plume's centre below the lid
    own_spread: Floats  # table: from the plume's own turbulence as it rises [m]
    sideways: Floats  # table: the rise that the lid turns into lateral spread [m]
    initial_sigma_z: float
    wind: Floats
    sigma_v: Floats
    sigma_w: Floats
    skewness: Floats
    time: Floats  # tables: see physics.near_field
    flight_time: Floats
    reduced_time: Floats

    @classmethod
    def of(cls, outlet: Outlet, air: Air, mesh: Mesh) -> "Release":
        path = rise(
            air,
            outlet.height,
            outlet.diameter,
            outlet.exit_velocity,
            outlet.exit_temperature,
            outlet.rise_method,
        )
        distances = mesh.distances[:, None]
        climb = path.climb(distances).astype(np.float32)
        start = path.start.astype(np.float32)
        height = np.minimum(start + climb, path.ceiling.astype(np.float32))
        # A buoyant plume held under the lid spreads sideways by about the rise that it is denied
        # (Briggs 1985). One that passes through the lid is not held.
        lofting = np.minimum(2 * (1 - path.share_aloft), 1).astype(np.float32)
        typical = np.minimum(path.start + path.final, path.ceiling)
        typical = np.maximum(typical, max(outlet.initial_sigma_z, 0.1))
        wind = np.maximum(profiles.wind_speed(air, typical), _LEAST_WIND)
        sigma_w = profiles.sigma_w(air, typical)
        time_scale = profiles.diffusivity(air, typical) / sigma_w**2
        time = (distances / wind).astype(np.float32)
        return cls(
            path,
            height,
            climb * _SPREAD_PER_RISE,
            (start + climb - height) * lofting,
            outlet.initial_sigma_z,
            wind,
            profiles.sigma_v(air, typical),
            sigma_w,
            profiles.skewness_w(air, typical),
            time,
            *near_field.flight_and_reduced_time(time, time_scale.astype(np.float32)),
        )

    def read(self, response: Floats, mixing: Mixing, settling: Floats, mesh: Mesh) -> Floats:
        """The readings (readings, rings, hours) that this release gives.

        `response` is the adjoint march, as (hours, rings, readings, levels).
        """
        hours, rings, count, levels = response.shape
        inner, fraction = mesh.locate(self.reduced_time * self.wind.astype(np.float32))
        rows = inner.T + rings * np.arange(hours)[:, None]
        # The response at a ring and at the next, which lie side by side in memory.
        readings = response.reshape(-1, levels)[:, : mixing.lid + 1]
        pairs = sliding_window_view(readings, (2 * count, mixing.lid + 1))[::count, 0]
        sums = np.empty((hours, rings, 2 * count), np.float32)
        totals = np.empty((hours, rings, 1), np.float32)
        ones = np.ones((mixing.lid + 1, 1), np.float32)
        for block, weights in self._level_weights(mixing, settling):
            sums[block] = np.einsum("hkqz,hkz->hkq", pairs[rows[block]], weights)
            totals[block] = weights @ ones
        near, far = np.split(np.ascontiguousarray(sums.T) / totals.T, 2)
        values = near + (far - near) * fraction

        share = self.rise.share_aloft
        if (high := np.flatnonzero(share)).size:
            above, height = mixing.heights[mixing.lid :, high], self.rise.height_aloft[high]
            level = (above[1:-1] < height).sum(axis=0)
            bottom, top = np.take_along_axis(above, np.stack([level, level + 1]), axis=0)
            upward = ((height - bottom) / (top - bottom)).clip(0, 1).astype(np.float32)
            lower, upper = (response[high, :, :, mixing.lid + level + step].T for step in (0, 1))
            aloft = lower + (upper - lower) * upward
            values[..., high] += share[high].astype(np.float32) * (aloft - values[..., high])
        return values.clip(0, np.inf)

    def _level_weights(self, mixing: Mixing, settling: Floats) -> Iterator[tuple[Ints, Floats]]:
        """Blocks of hours, with each level's unscaled share (hours, rings, levels) of the plume."""
        below = mixing.lid + 1
        heights, log_capacity = mixing.heights[:below].T, np.log(mixing.capacity[:below].T)
        basis = np.stack([heights**2, heights, np.ones_like(heights), log_capacity], 1, dtype="f4")
        lid = mixing.heights[mixing.lid].astype(np.float32)
        # Settling goes by the true time, of which the column sees only the reduced part.
        fallen = settling.astype(np.float32) * (self.time - self.reduced_time)
        centre = (self.height - fallen).clip(0, np.inf)
        # A plume thinner than the levels is shared between the nearest ones.
        least = level_gap(centre, lid, mixing.lid) ** 2 / 4
        variance = self.own_spread**2 + self.initial_sigma_z**2
        drafts = near_field.drafts(self.sigma_w, self.skewness)
        plain = np.ones_like(lid)[None], np.zeros_like(lid)[None], self.sigma_w[None]

        skewed = self.skewness > 0
        for chosen, modes in ((skewed, drafts), (~skewed, plain)):
            hours = np.flatnonzero(chosen)
            share, speed, scatter = (mode.T[hours, :, None].astype(np.float32) for mode in modes)
            flight, middle, own, floor = (
                table.T[hours, None] for table in (self.flight_time, centre, variance, least)
            )
            total = np.maximum(own + (scatter * flight) ** 2, floor)
            terms = _reflected_gaussians(share, middle + speed * flight, total, lid[hours])
            for start in range(0, len(hours), _BLOCK):
                block = hours[start : start + _BLOCK]
                rows = terms[start : start + _BLOCK].reshape(len(block), 4, -1)
                gaussians = rows.transpose(0, 2, 1) @ basis[block]
                np.exp(gaussians.clip(-60, 60, out=gaussians), out=gaussians)
                yield block, gaussians.reshape(len(block), -1, len(centre), below).sum(axis=1)


def _reflected_gaussians(share: Floats, mean: Floats, variance: Floats, lid: Floats) -> Floats:
    """Coefficients (hours, 4, images, modes, rings) of z², z, 1 and ln(capacity) in the exponents.

    Each mode (hours, modes, rings) comes with its images in the ground and in the lid.
    """
    terms = np.empty((len(mean), 4, 3, *mean.shape[1:]), np.float32)
    curvature, level = -0.5 / variance, np.log(share / np.sqrt(variance))
    terms[:, 0], terms[:, 3] = curvature[:, None], 1
    for image, centre in enumerate((mean, -mean, 2 * lid[:, None, None] - mean)):
        slope = curvature * centre
        terms[:, 1, image] = -2 * slope
        terms[:, 2, image] = slope * centre + level
    return terms
