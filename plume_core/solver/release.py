"""Where a source's plume is, and how deep, before eddy diffusion acts on it."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..physics import near_field, plume_rise, profiles
from ..physics.air import Air
from ..physics.bounds import HEIGHT_ALOFT, Bound
from ..physics.plume_rise import Rise
from .mesh import Mesh
from .outlet import Outlet
from .wake import CavityPlume, Downwash


@dataclass(frozen=True)
class Branch:
    """A share of a plume with a height and a depth of its own, in the hours that have it.

    Tables are (rings, hours). Each branch is diffused and depleted apart from the others.
    """

    hours: Ints
    share: Floats  # of the emission
    aloft: bool  # it rises through the lid, which reflects the others
    height: Floats  # table: of its centre
    variance: Floats  # table: of its own vertical spread [m²]
    final_height: Floats
    wind: Floats
    sigma_w: Floats
    skewness: Floats
    time: Floats  # tables: see physics.near_field
    flight_time: Floats
    reduced_time: Floats
    slowing: Floats | None = None  # table: the open wind over the one that carries it
    leeway: float = 1.0  # the outlet's


@dataclass(frozen=True)
class Release:
    """One outlet in each hour's air: the only source of a plume's height and own spread."""

    rise: Rise
    branches: list[Branch]  # in each hour, their shares add up to 1
    lateral_variance: Floats  # (rings, hours): of the plume's own spread across the wind [m²]
    sigma_v: Floats
    level: Floats  # the height at which it ends up under the lid
    bounded: dict[Bound, Bools]  # the hours that each floor or cap has changed
    returning: Floats | float = 0.0  # table: the share that a cavity carries round the source

    @classmethod
    def of(cls, outlet: Outlet, air: Air, mesh: Mesh) -> "Release":
        path, distances = outlet.rise(air), mesh.distances[:, None].astype(np.float32)
        wake, final = outlet.wake(path, air, mesh.refinement), path.height_below
        if wake:
            final = np.clip(path.start + path.final - wake.lowered[-1], wake.body.height / 2, final)
        level = _eddy_height(outlet, final)
        branches = []
        if (hours := np.flatnonzero(path.share_aloft < 1)).size:
            branches += [_under_the_lid(outlet, hours, path, air, distances, final)]
        if (hours := np.flatnonzero(path.share_aloft > 0)).size:
            branches += [_above_the_lid(outlet, hours, path[hours], air[hours], distances)]
        climb, room = path.climb(distances), path.room.astype(np.float32)
        lofted = plume_rise.lofting_spread(climb, room, path.share_aloft.astype(np.float32))
        passes = path.share_aloft > 0
        too_high = HEIGHT_ALOFT.acts_on(path.height_aloft - air.mixing_height) & passes
        lowest = np.minimum(outlet.height, level) if outlet.exit_velocity else level
        release = cls(
            path,
            branches,
            plume_rise.own_spread(climb) ** 2 + lofted**2,
            profiles.sigma_v(air, level),
            final,
            profiles.bounded_hours(air, lowest, level) | {HEIGHT_ALOFT: too_high},
        )
        if wake is None:
            return release
        release = release._washed_down(wake, mesh)
        return release._caught(outlet, wake, air, mesh) if outlet.is_caught else release

    def _washed_down(self, wake: Downwash, mesh: Mesh) -> "Release":
        lowered, variance = wake.on(wake.lowered, mesh), wake.on(wake.variance, mesh)
        # A plume that the lid holds down has that much of its rise to lose first.
        free = self.rise.start + self.rise.climb(mesh.distances[:, None])
        branches = []
        for one in self.branches:
            held = np.maximum(free[:, one.hours] - one.height, 0).astype(np.float32)
            drop = lowered[:, one.hours] - np.clip(lowered[:, one.hours], 0, held)
            height, own = np.maximum(one.height - drop, 0), one.variance + variance[:, one.hours]
            branches.append(replace(one, height=height, variance=own))
        return replace(
            self,
            branches=branches,
            lateral_variance=self.lateral_variance + wake.on(wake.lateral_variance, mesh),
            bounded=self.bounded | wake.body.bounded,
        )

    def _caught(self, outlet: Outlet, wake: Downwash, air: Air, mesh: Mesh) -> "Release":
        cavity = CavityPlume.of(wake, mesh)
        level = np.minimum(wake.body.height, air.mixing_height) / 2
        hours, distances = np.arange(len(air)), mesh.distances[:, None].astype(np.float32)
        open_air = _under_the_lid(outlet, hours, self.rise, air, distances, level)
        variance = open_air.variance + wake.on(wake.variance, mesh)
        height = np.minimum(wake.on(wake.height, mesh), air.mixing_height.astype(np.float32))
        branch = replace(
            open_air,
            share=np.ones(len(air)),
            height=cavity.blend(height, 0),
            variance=cavity.blend(variance, cavity.variance),
            slowing=cavity.slowing,
        )
        return replace(
            self,
            branches=[branch],
            lateral_variance=cavity.blend(self.lateral_variance, cavity.lateral_variance),
            level=level,
            returning=cavity.returning,
        )


def _under_the_lid(
    outlet: Outlet, hours: Ints, path: Rise, air: Air, distances: Floats, final: Floats
) -> Branch:
    path, air, final = path[hours], air[hours], final[hours]
    free = path.climb(distances)
    start, lid = path.start.astype(np.float32), air.mixing_height.astype(np.float32)
    climb = np.minimum(free, np.maximum(path.ceiling - path.start, 0).astype(np.float32))
    delay = plume_rise.lofting_delay(start + free, lid)
    level = _eddy_height(outlet, final)
    wind, sigma_w = profiles.carrying_wind(air, level), profiles.sigma_w(air, level)
    time = distances / wind.astype(np.float32)
    time_scale = profiles.time_scale(air, level).astype(np.float32)
    return Branch(
        hours,
        1 - path.share_aloft,
        False,
        start + climb,
        plume_rise.own_spread(climb) ** 2 + outlet.initial_sigma_z**2,
        final,
        wind,
        sigma_w,
        profiles.skewness_w(air, level),
        time,
        *near_field.flight_and_reduced_time(time / delay, time_scale),
        leeway=outlet.leeway,
    )


def _above_the_lid(outlet: Outlet, hours: Ints, path: Rise, air: Air, distances: Floats) -> Branch:
    progress = path.progress_aloft(distances).astype(np.float32)
    start, end, depth, reach, wind, time_scale = (
        values.astype(np.float32)
        for values in (
            path.start,
            path.height_aloft,
            path.depth_aloft,
            path.reach_aloft,
            profiles.carrying_wind(air, path.height_aloft),
            profiles.time_scale_aloft(air),
        )
    )
    # The air aloft takes over only once the plume has come to rest in it.
    at_rest = np.maximum(distances - reach, 0) / wind
    return Branch(
        hours,
        path.share_aloft,
        True,
        start + (end - start) * progress,
        plume_rise.own_spread(depth * progress) ** 2 + outlet.initial_sigma_z**2,
        path.height_aloft,
        wind,
        np.sqrt(profiles.diffusivity(air, path.height_aloft) / time_scale),
        np.zeros_like(wind),
        distances / wind,
        *near_field.flight_and_reduced_time(at_rest, time_scale),
    )


def _eddy_height(outlet: Outlet, height: Floats) -> Floats:
    """Where the eddies are that first spread the plume; at the ground itself there are none."""
    return np.maximum(height, max(outlet.initial_sigma_z, 0.1))
