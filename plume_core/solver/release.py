"""Where a source's plume is, as a function of distance, before eddy diffusion acts on it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from ..physics import near_field, profiles
from ..physics.air import Air
from ..physics.plume_rise import Rise, rise
from .column import Mixing
from .mesh import Mesh, level_gap

_BLOCK = 64  # hours whose level weights fit in the processor's cache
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
        hours, rings, count, _ = response.shape
        below = mixing.lid + 1
        inner, fraction = mesh.locate((self.reduced_time * self.wind).astype(np.float32))
        rows = inner + rings * np.arange(hours)
        flat = response.reshape(hours * rings, count, -1)
        values = np.zeros((hours, rings, count), np.float32)
        for block, weights in self._level_weights(mixing, settling):
            around = flat[rows[:, block].T[..., None] + (0, 1)].reshape(
                *weights.shape[:2], 2 * count, -1
            )
            pair = np.einsum("hkqz,hkz->hkq", around[..., :below], weights)
            pair /= np.einsum("hkz->hk", weights)[..., None]
            near, far = pair[..., :count], pair[..., count:]
            values[block] = near + (far - near) * fraction[:, block].T[..., None]

        share = self.rise.share_aloft
        if (high := np.flatnonzero(share)).size:
            height = np.maximum(self.rise.height_aloft, mixing.heights[mixing.lid])
            weights = mixing.at_height(height).T[high].astype(np.float32)
            aloft = np.einsum("hkqz,hz->hkq", response[high], weights)
            values[high] += share[high, None, None] * (aloft - values[high])
        return np.maximum(values.T, 0, order="C")

    def _level_weights(self, mixing: Mixing, settling: Floats) -> Iterator[tuple[Ints, Floats]]:
        """Blocks of hours, with each level's unscaled share (hours, rings, levels) of the plume."""
        below = mixing.lid + 1
        heights, lid = mixing.heights[:below].T, mixing.heights[mixing.lid]
        log_capacity = np.log(mixing.capacity[:below].T)
        basis = np.stack([heights**2, heights, np.ones_like(heights), log_capacity], axis=1)
        # Settling goes by the true time, of which the column sees only the reduced part.
        centre = np.maximum(self.height - settling * (self.time - self.reduced_time), 0)
        # A plume thinner than the levels is shared between the nearest ones.
        gap = level_gap(centre, lid, mixing.lid)
        variance = self.own_spread**2 + self.initial_sigma_z**2
        drafts = near_field.drafts(self.sigma_w, self.skewness)
        plain = np.ones_like(lid)[None], np.zeros_like(lid)[None], self.sigma_w[None]

        skewed = self.skewness > 0
        for chosen, modes in ((skewed, drafts), (~skewed, plain)):
            hours = np.flatnonzero(chosen)
            share, speed, scatter = (mode[:, None, hours].astype(np.float32) for mode in modes)
            flight = self.flight_time[:, hours]
            mean = centre[:, hours].astype(np.float32) + speed * flight
            total = np.maximum(variance[:, hours] + (scatter * flight) ** 2, gap[:, hours] ** 2 / 4)
            exponents = _reflected_gaussians(share, mean, total.astype(np.float32), lid[hours])
            for start in range(0, len(hours), _BLOCK):
                block = hours[start : start + _BLOCK]
                terms = exponents[start : start + _BLOCK]
                gaussians = terms.reshape(len(block), -1, 4) @ basis[block].astype(np.float32)
                np.exp(np.maximum(gaussians, -60, out=gaussians), out=gaussians)
                yield block, gaussians.reshape(*terms.shape[:3], below).sum(axis=1)


def _reflected_gaussians(share: Floats, mean: Floats, variance: Floats, lid: Floats) -> Floats:
    """Coefficients (hours, Gaussians, rings, 4) of z², z, 1 and ln(capacity) in each exponent.

    Each mode (modes, rings, hours) comes with its images in the ground and the lid.
    """
    centres = np.stack([mean, -mean, 2 * lid.astype(np.float32) - mean])
    curvature = -0.5 / variance
    terms = np.ones((4, *centres.shape), np.float32)
    terms[0] = curvature
    terms[1] = -2 * curvature * centres
    terms[2] = curvature * centres**2 + np.log(share / np.sqrt(variance))
    return np.ascontiguousarray(
        terms.reshape(4, 3 * len(mean), *mean.shape[1:]).transpose(3, 1, 2, 0)
    )
