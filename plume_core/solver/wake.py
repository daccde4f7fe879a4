"""A stack's plume followed through a building's wake, and what the cavity catches of it."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..arrays import Floats
from ..physics import downwash, plume_rise, profiles
from ..physics.air import Air
from ..physics.downwash import BluffBody, ease
from ..physics.plume_rise import Rise
from .mesh import Mesh

_ALONG_CAVITY = np.linspace(0, 0.8, 5)[:, None]  # where the cavity may catch the plume


@dataclass(frozen=True)
class Downwash:
    """What a building does to a plume. Tables are (stations, hours), and hold from there on."""

    body: BluffBody
    stations: Mesh  # whose rings reach the wake's end, wherever the targets are
    lowered: Floats  # by the rise that is lost, and with the streamlines [m]
    variance: Floats  # added to the vertical spread [m²]
    lateral_variance: Floats
    height: Floats  # of the plume's centre
    sigma_z: Floats  # its whole spreads, as they are near the stack
    sigma_y: Floats

    @classmethod
    def of(cls, body: BluffBody, stations: Mesh, path: Rise, spread: float, air: Air) -> Self:
        """`spread` [m] is that with which the plume leaves its outlet."""
        x = stations.distances[:, None].astype(np.float32)
        start, climb = path.start.astype(np.float32), path.climb(x).astype(np.float32)
        level = np.maximum(path.start, body.height)
        wind = profiles.carrying_wind(air, level)
        own = plume_rise.own_spread(climb) ** 2 + np.float32(spread**2)
        open_z, open_y = (
            own + (x * (sigma(air, level) / wind).astype(np.float32)) ** 2
            for sigma in (profiles.sigma_w, profiles.sigma_v)
        )
        middle = _between(x)
        deficit = downwash.wind_deficit(body, middle)
        vertical, lateral = downwash.added_turbulence(deficit)
        top, side = downwash.wake_height(body, middle), downwash.wake_half_width(body, middle)
        tall, broad = downwash.eddy_sizes(top, side)
        lifts = np.diff(downwash.streamline_lift(body, x), axis=0) * body.strength
        gains = np.diff(climb, axis=0)

        own_between, between_z, between_y = map(_between, (own, open_z, open_y))

        height, deep, wide = states = np.zeros((3, *climb.shape), np.float32)
        height[0], ahead = start, math.exp(stations.ring_step) / 2  # of the step before
        for n, step in enumerate(np.diff(x, axis=0)):
            # The state in the step's middle, foreseen from the trend, makes it of second order.
            trend = states[:, n] - states[:, max(n - 1, 0)]
            z, depth, width = np.maximum(states[:, n] + ahead * trend, 0)
            stirred, slowed = downwash.shares_in_wake(
                body.height, top[n], z, np.sqrt(between_z[n] + depth**2)
            )
            sigma_y = np.sqrt(between_y[n] + width**2)
            inside = stirred * downwash.share_across(body, sigma_y, side[n]) * body.strength
            gain = gains[n] * downwash.rise_factor(
                own_between[n], depth * width, inside * slowed * deficit[n]
            )
            way = step * inside * downwash.yielding(gain / step)
            deep[n + 1] = deep[n] + way * downwash.spread_rate(vertical[n], depth, tall[n])
            wide[n + 1] = wide[n] + way * downwash.spread_rate(lateral[n], width, broad[n])
            height[n + 1] = np.maximum(height[n] + gain + downwash.carried(body, z, lifts[n]), 0)
        spreads = np.sqrt(open_z + deep**2), np.sqrt(open_y + wide**2)
        return cls(body, stations, start + climb - height, deep**2, wide**2, height, *spreads)

    def on(self, table: Floats, mesh: Mesh) -> Floats:
        """One of its tables on the rings of a mesh."""
        return table[np.minimum(np.arange(mesh.rings), self.stations.rings - 1)]

    def caught(self) -> Floats:
        """Each hour's share of the plume: the most that lies within the cavity anywhere."""
        body = self.body
        first, end = np.maximum(body.lee, 0), np.maximum(body.lee + body.cavity, 0)[None]
        x = first + _ALONG_CAVITY * (end - first)
        under = self._share_under(downwash.cavity_height(body, x), x)
        stays = self._share_under(downwash.cavity_top(body), end)  # a hot plume lifts itself out
        across = downwash.share_across(
            body, self._at(self.sigma_y, x), downwash.wake_half_width(body, x)
        )
        return body.strength * (np.minimum(under, stays) * across).max(axis=0)

    def on_leaving(self, height: Floats, spread: Floats) -> tuple[Floats, Floats]:
        """A plume's final height and own spread in the open, as the building leaves them.

        It is one plume, with the mean and variance of the caught share and the rest.
        """
        caught, filled = self.caught(), downwash.cavity_spread(self.body, self.height[0])[0]
        height = np.maximum(height - self.lowered[-1], 0)
        variance = spread**2 + self.variance[-1] + caught * height**2
        return (1 - caught) * height, np.sqrt((1 - caught) * variance + caught * filled**2)

    def _share_under(self, edge: Floats, x: Floats) -> Floats:
        z, spread = self._at(self.height, x), self._at(self.sigma_z, x)
        return downwash.share_under(self.body, z, spread, edge)

    def _at(self, table: Floats, x: Floats) -> Floats:
        inner, fraction = self.stations.locate(x)
        near, far = (np.take_along_axis(table, ring, axis=0) for ring in (inner, inner + 1))
        return near + fraction * (far - near)


@dataclass(frozen=True)
class CavityPlume:
    """The caught share, into the cavity and out along the ground. Tables are (rings, hours)."""

    mixed: Floats  # from 0, as the plume that escapes, to 1, through the whole cavity
    variance: Floats  # once mixed
    lateral_variance: Floats
    slowing: Floats  # the time that it spends on a ring, over that in the open wind
    returning: Floats  # the share of that time which it spends all round the stack

    @classmethod
    def of(cls, wake: Downwash, mesh: Mesh) -> Self:
        body, x = wake.body, mesh.distances[:, None].astype(np.float32)
        edge = body.scale / 4  # over which the lee face is blurred
        mixed = ease(x, body.lee - edge, body.lee + edge) * -np.expm1(-x / (2 * edge))
        filled = downwash.cavity_spread(body, wake.height[0])
        steps = np.diff(x, axis=0, prepend=x[:1]) * ease(x - body.lee, 0, body.cavity)
        variance, lateral = (
            spread**2 + np.cumsum(intensity * eddy * steps, axis=0)
            for spread, intensity, eddy in zip(
                filled,
                downwash.added_turbulence(downwash.wind_deficit(body, x)),
                downwash.eddy_sizes(
                    downwash.wake_height(body, x), downwash.wake_half_width(body, x)
                ),
                strict=True,
            )
        )
        # Round a stack that stands in it, the cavity is as full upwind as down: a ring holds as
        # much more as it is longer than the plume is wide.
        radius = np.clip(-body.lee, filled[1] / 2, downwash.wake_half_width(body, body.lee))
        around = ease(body.lee, edge, -edge) * ease(x, 2 * radius, 0.3 * radius)
        circling = around * (2 * np.pi) ** 0.5 * np.maximum(x, x[1]) / filled[1]
        passes = circling + 1 - around
        slowing = passes / (1 - mixed * downwash.cavity_deficit(body, x))
        return cls(mixed, variance, lateral, slowing, circling / passes)

    def blend(self, escaping: Floats, mixed: Floats | float) -> Floats:
        return escaping + self.mixed * (mixed - escaping)


def _between(table: Floats) -> Floats:
    return (table[:-1] + table[1:]) / 2
