"""All that matters about a source, apart from its place and strength."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..arrays import Floats, Ints
from ..physics import plume_rise
from ..physics.air import Air
from ..physics.downwash import Blockage
from ..physics.plume_rise import Rise
from ..scenario.model import Source, Stack
from ..weather.hours import Hours, hourly_exit
from .mesh import Mesh
from .wake import Downwash

_TRACE = 1e-5  # of a plume: a part that never has more is not followed


@dataclass(frozen=True, eq=False)
class HourlyExit:
    velocity: Floats
    temperature: Floats


@dataclass(frozen=True)
class Outlet:
    """Sources with equal outlets share a footprint. SI units."""

    height: float
    initial_sigma_z: float = 0.0
    diameter: float = 0.0
    exit_velocity: float = 0.0
    exit_temperature: float | None = None
    rise_method: str = "briggs"
    opening: str = "vertical"
    hourly: HourlyExit | None = None  # in place of the velocity and temperature
    blockage: Blockage | None = None
    rival: int = 0  # which of the blockage's buildings this part of the plume meets
    is_caught: bool = False  # whether it is the part in that building's cavity, or the rest
    leeway: float = 1.0  # times the usual error that its tables may have: see `knots`

    @classmethod
    def of(cls, source: Source, rise_method: str, hours: Hours) -> Self:
        if not isinstance(source, Stack):
            return cls(source.height, source.initial_sigma_z)
        hourly = hourly_exit(source, hours)
        return cls(
            source.height,
            source.initial_sigma_z,
            source.diameter,
            source.exit_velocity,
            source.exit_temperature,
            rise_method,
            source.outlet,
            HourlyExit(*hourly) if hourly else None,
            source.blockage,
        )

    def __getitem__(self, hours: Ints | slice) -> Self:
        if (own := self.hourly) is None:
            return self
        return replace(self, hourly=HourlyExit(own.velocity[hours], own.temperature[hours]))

    def rise(self, air: Air) -> Rise:
        """As if there were no building."""
        return plume_rise.rise(
            air,
            self.height,
            self.diameter,
            self.hourly.velocity if self.hourly else self.exit_velocity,
            self.hourly.temperature if self.hourly else self.exit_temperature,
            self.rise_method,
            self.opening,
        )

    def wake(self, path: Rise, air: Air, refinement: int = 1) -> Downwash | None:
        if self.blockage is None:
            return None
        spread = max(self.initial_sigma_z, self.diameter / 2, 0.1)
        body, _ = self.blockage.met_by(air, self.rival)
        return Downwash.of(body, Mesh(self.blockage.reach, refinement), path, spread, air)

    def parts(self, air: Air, refinement: int) -> list[tuple[Self, Floats | None]]:
        """The plumes that differ in width, each with its share of every hour; None for all."""
        if self.blockage is None:
            return [(self, None)]
        path, parts = self.rise(air), []
        for rival in range(self.blockage.rivals):
            outlet, share = replace(self, rival=rival), self.blockage.met_by(air, rival)[1]
            caught = wake.caught() if (wake := outlet.wake(path, air, refinement)) else 0
            parts += [
                (outlet, share * (1 - caught)),
                (replace(outlet, is_caught=True), share * caught),
            ]
        return [(one, share.astype(np.float32)) for one, share in parts if share.max() > _TRACE]
