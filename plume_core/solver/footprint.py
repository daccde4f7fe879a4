"""What a unit emission does in each hour, as tables over distance.

The column gives the plume's shape, in reduced time. Its mass is depleted here, along the true
distance, so that every loss follows the true travel time and the budget closes.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import count, zip_longest
from typing import NamedTuple, Self

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..keeping import Shelf, digest
from ..physics import lateral, profiles
from ..physics.air import Air
from ..physics.bounds import PLUME_WIDTH, Bound
from ..physics.removal import Removal
from .column import Mixing
from .covers import downwind
from .mesh import Mesh, faces_between
from .outlet import Outlet
from .release import Branch, Release
from .response import Response, Shape
from .scratch import COLUMN, Scratch

LOSSES = ("dry", "wet", "transformed", "escaped_aloft")

_STEEPEST_LOSS = 1.5  # per step; beyond 2 the trapezoid rule would leave a negative mass


@dataclass(frozen=True)
class Footprint:
    """Crosswind integrals (rings, hours) of one species, per unit emission of the primary."""

    concentration: Floats  # [s/m²]; (heights, rings, hours)
    airborne: Floats  # share of the emission
    losses: Floats  # shares of the emission per metre; (LOSSES, rings, hours)
    width: Floats  # of the Gaussian core [rad]
    meander: Floats  # share that is spread evenly round the source
    # The hours that each floor or cap has changed.
    bounded: Mapping[Bound, Bools] = field(default_factory=dict)
    # The dry loss (covers, rings, hours) on ground of each cover, where there is a map of them.
    by_cover: Floats | tuple[()] = ()


@dataclass(frozen=True)
class Physics:
    """A pollutant in some hours of weather."""

    air: Air
    removals: Sequence[Removal]  # one for each size fraction
    secondary: Sequence[Removal] = ()
    mass_ratio: float = 1.0

    def __getitem__(self, hours: Ints | slice) -> Self:
        return replace(
            self,
            air=self.air[hours],
            removals=[removal[hours] for removal in self.removals],
            secondary=[removal[hours] for removal in self.secondary],
        )


class _Amounts(NamedTuple):
    """The fields of a `Footprint` that add up over branches and sizes."""

    concentration: Floats
    airborne: Floats
    losses: Floats
    by_cover: Floats

    @classmethod
    def none(cls, heights: int, covers: int, table: tuple[int, int]) -> "_Amounts":
        shapes = ((heights, *table), table, (len(LOSSES), *table), (covers, *table))
        return cls(*(np.zeros(shape, np.float32) for shape in shapes))


def mixing_of(air: Air, mesh: Mesh) -> Mixing:
    # The march has no more digits than these, and the profiles take half as long.
    single = Air(**{name: np.asarray(one, np.float32) for name, one in vars(air).items()})
    mixing = Mixing.of(
        mesh.heights(air.mixing_height),
        mesh.levels_below_lid - 1,
        lambda z: profiles.carrying_wind(single, z.astype(np.float32)),
        lambda z: profiles.diffusivity(single, z.astype(np.float32)),
    )
    layers = faces_between(mixing.heights[mixing.lid :])
    return replace(mixing, entrainment=profiles.entrainment_at(air, layers))


def footprints(
    physics: Physics,
    mesh: Mesh,
    outlets: Sequence[Outlet],
    heights: Sequence[float],
    scratch: Scratch,
    lands: Sequence[Floats | None] = (),
    shelf: Shelf | None = None,
) -> Iterator[list[Footprint]]:
    """For each outlet in turn, the primary's footprint and then any secondary's.

    With a `shelf`, the columns are kept on it.
    """
    mixing, numbers = mixing_of(physics.air, mesh), count()

    def respond(removal: Removal, parent: Removal | None = None) -> Response:
        allocate = partial((Scratch() if shelf else scratch).array, (COLUMN, next(numbers)))
        make = partial(Response, mixing, mesh, heights, allocate, removal, parent)
        if shelf:
            return shelf.recall(digest(physics.air, mesh, heights, removal, parent), make)
        return make()

    fractions = [(removal, respond(removal)) for removal in physics.removals]
    products = [
        (product, respond(product), [respond(product, removal) for removal in physics.removals])
        for product in physics.secondary
    ]

    def follow(branch: Branch, crossed: Floats) -> Iterator[tuple[int, Floats, _Amounts]]:
        """For each species and size, its number, its part of the slowness and its amounts."""
        hours, share, sources = branch.hours, branch.share.astype(np.float32), []
        for removal, response in fractions:
            shape, emitted = response.shape(branch), share * removal.mass_fraction
            amounts = _deplete(shape, removal[hours], mesh, crossed, emitted)
            sources.append(amounts.losses[LOSSES.index("transformed")])
            yield 0, shape.slowness * emitted, amounts
        for product, direct, coupled in products:
            young = direct.shape(branch)
            for transformed, response in zip(sources, coupled, strict=True):
                # What formed before the column took over has the shape of a direct release.
                old = response.shape(branch)
                formed = transformed * (physics.mass_ratio * product.mass_fraction)
                shape = young.towards(old, old.diffused)
                yield (
                    1,
                    0 * share,
                    _deplete(shape, product[hours], mesh, crossed, 0 * share, formed),
                )

    table, slowest = (mesh.rings, len(physics.air)), lateral.slowest_plume(physics.air)
    for outlet, land in zip_longest(outlets, lands):
        crossed = np.empty((0, *table)) if land is None else downwind(land, physics.air.wind_from)
        release = Release.of(outlet, physics.air, mesh)
        slowness = np.zeros(table, np.float32)
        species = [
            _Amounts.none(len(heights), len(crossed), table) for _ in range(2 if products else 1)
        ]
        for branch in release.branches:
            hours = branch.hours if len(branch.hours) < len(physics.air) else slice(None)
            for number, slow, amounts in follow(branch, crossed[..., hours]):
                slowness[:, hours] += slow
                for total, part in zip(species[number], amounts, strict=True):
                    if part.any():
                        total[..., hours] += part
        width, meander = _spread(release, slowness, slowest, physics.air, mesh)
        bounded = release.bounded | {PLUME_WIDTH: PLUME_WIDTH.acts_on(width).any(axis=0)}
        width = PLUME_WIDTH.hold(width)
        yield [Footprint(*one[:3], width, meander, bounded, one.by_cover) for one in species]


def _deplete(
    shape: Shape,
    removal: Removal,
    mesh: Mesh,
    crossed: Floats,
    emitted: Floats,
    formed: Floats | None = None,
) -> _Amounts:
    """The trapezoid rule makes the airborne mass and the losses agree exactly.

    `crossed` is each cover's share (covers, rings, hours) of the ground under the plume.
    """
    dry, by_cover = removal.surface_velocity + removal.settling, np.zeros_like(crossed)
    if removal.by_cover is not None:
        dry = np.einsum("ckh,hc->kh", crossed, removal.by_cover)
        by_cover = removal.by_cover.T[:, None] * shape.at_ground
    velocities = [
        dry,
        removal.washout,
        removal.decay,
        removal.leakage,
    ]
    exposures = (shape.at_ground, shape.slowness, shape.slowness, shape.at_lid)
    rates = np.zeros((len(LOSSES), *shape.slowness.shape), np.float32)
    airborne = np.full_like(shape.slowness, emitted)
    if formed is None and not any(map(np.any, velocities)):
        return _Amounts(shape.concentration * airborne, airborne, rates, by_cover * airborne)

    for rate, velocity, exposure in zip(rates, velocities, exposures, strict=True):
        np.multiply(exposure, velocity.astype(np.float32), out=rate)
    half_steps = (np.diff(mesh.distances) / 2).astype(np.float32)[:, None]
    steepest = _STEEPEST_LOSS / 2 / np.concatenate([half_steps, half_steps[-1:]])
    eased = steepest / np.maximum(rates.sum(axis=0), steepest)
    rates *= eased
    total = rates.sum(axis=0)
    kept, diluted = 1 - half_steps * total[:-1], 1 + half_steps * total[1:]
    if formed is None:
        airborne[1:] *= np.cumprod(kept / diluted, axis=0)
    else:
        gained = half_steps * (formed[:-1] + formed[1:])
        for ring in range(len(gained)):
            airborne[ring + 1] = (airborne[ring] * kept[ring] + gained[ring]) / diluted[ring]
    return _Amounts(
        shape.concentration * airborne, airborne, rates * airborne, by_cover * (eased * airborne)
    )


def _spread(
    release: Release, slowness: Floats, slowest: Floats, air: Air, mesh: Mesh
) -> tuple[Floats, Floats]:
    """The core's angular width and the meandering share."""
    distances = np.maximum(mesh.distances, mesh.distances[1])[:, None].astype(np.float32)
    sigma_v, source_height, lid, convective = (
        values.astype(np.float32)
        for values in (
            release.sigma_v,
            release.rise.start,
            air.mixing_height,
            profiles.convective_share(air),
        )
    )
    speed = lateral.fanning_speed(air, release.level, 1 / np.maximum(slowness, 1e-3), slowest)
    time = distances / speed
    sigma_y = lateral.sigma_y_by_height(sigma_v, time, source_height, lid, convective)
    width = np.sqrt(sigma_y**2 + release.lateral_variance) / distances
    meander = lateral.meander_share(sigma_v, speed, time)
    meander += (1 - meander) * release.returning
    return width, np.maximum(meander, air.undirected, dtype=meander.dtype)
