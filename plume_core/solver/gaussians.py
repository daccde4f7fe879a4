"""A branch's profile in height: a Gaussian for each kind of draft, and their mirror images."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..physics import near_field
from .release import Branch
from .thin import Drift

_RINGS_AT_ONCE = 1600  # over all hours, whose level weights fit in the processor's cache
# Weights are scaled up and bounded, to keep their products clear of slow denormals and overflow.
_LOG_SCALE, _LEAST_LOG, _MOST_LOG = 35.0, -25.0, 75.0
_THINNEST = 0.25  # [m] of spread: no outlet is a point
_REACH = 7.0  # spreads from its centre, beyond which a plume is nothing
_QUICK_REACH = 4.0  # likewise on a quick mesh, above it: 3e-5 of it is left out


class Levels:
    """The levels (levels, hours) that branches are shared among, of which the last reflects."""

    def __init__(self, heights: Floats, capacity: Floats) -> None:
        self.heights = heights.astype(np.float32)
        self.basis = np.ones((heights.shape[1], 4, len(heights)), np.float32)  # see `_exponents`
        self.basis[:, 1], self.basis[:, 3] = heights.T, np.log(capacity, dtype=np.float32).T
        np.square(self.basis[:, 1], out=self.basis[:, 0])


class LevelWeights:
    """How a branch is shared among the levels."""

    def __init__(
        self, branch: Branch, drift: Drift, levels: Levels, gap: Floats, is_quick: bool = False
    ) -> None:
        """`gap` is the levels' spacing round the centre."""
        self._reach = _QUICK_REACH if is_quick else _REACH
        self._levels, self._hours = levels, branch.hours
        self._top, self._skewed = levels.heights[-1, branch.hours], branch.skewness > 0
        self._tables = (
            np.sqrt(drift.stretch) * branch.flight_time,
            drift.centre,
            branch.variance * drift.stretch + drift.grown,
            gap * gap / 4,  # a plume thinner than the levels is shared between the nearest ones
        )
        plain = np.ones_like(self._top)[None], np.zeros_like(self._top)[None], branch.sigma_w[None]
        drafts = near_field.drafts(branch.sigma_w, branch.skewness)
        self._modes = [np.array(modes, np.float32) for modes in (drafts, plain)]

    def at(self, hours: Ints, rings: Ints) -> tuple[Ints, Iterator[Floats]]:
        """For some hours (n,) and their rings (n, k): an order of the n, and blocks in that order.

        The blocks (some, k, levels) hold unscaled shares, up to the last level that has any.
        """
        skewed, (drafts, plain) = self._skewed[hours], self._modes
        groups = [
            *self._terms(hours, rings, skewed, drafts),
            *self._terms(hours, rings, ~skewed, plain),
        ]
        blocks = (self._shares(rings.shape[1], hours[some], *rest) for some, *rest in groups)
        return np.concatenate([some for some, *_ in groups]), chain.from_iterable(blocks)

    def _shares(self, rings: int, hours: Ints, terms: Floats, needed: Ints) -> Iterator[Floats]:
        at_once = max(_RINGS_AT_ONCE // rings, 1)
        ones = np.ones((1, len(terms) // (4 * rings)), np.float32)
        for start in range(0, len(hours), at_once):
            block = slice(start, start + at_once)
            levels, rows = int(needed[block][-1]), np.ascontiguousarray(terms[:, block].T)
            basis = self._levels.basis.take(self._hours[hours[block]], axis=0)[..., :levels]
            values = rows.reshape(len(rows), 4, -1).swapaxes(1, 2) @ basis
            np.exp(values.clip(_LEAST_LOG, _MOST_LOG, out=values), out=values)
            yield (ones @ values.reshape(len(rows), -1, rings * levels)).reshape(-1, rings, levels)

    def _terms(
        self, hours: Ints, rings: Ints, wanted: Bools, modes: Floats
    ) -> Iterator[tuple[Ints, Floats, Ints]]:
        """Wanted hours, their `_exponents`, and how many levels they reach, in rising order.

        Those that stay clear of the top come apart, since they need no image in it.
        """
        [chosen] = wanted.nonzero()
        own = hours[chosen]
        entries = rings[chosen].T * len(self._top) + own
        flight, centre, variance, least = (table.take(entries) for table in self._tables)
        share, speed, scatter = modes.take(own, axis=2)[:, :, None]
        mean, top = centre + speed * flight, self._top[own]
        variance = np.maximum(variance + (scatter * flight) ** 2, least)
        highest = (abs(mean) + self._reach * np.sqrt(variance)).max(axis=(0, 1), initial=0)
        heights = self._levels.heights.take(self._hours[own], axis=1)
        under = (heights < highest).sum(axis=0, dtype=np.int16)
        order, levels = np.argsort(under, kind="stable"), len(heights)
        clear, reaching = np.split(order, [np.count_nonzero(under < levels)])
        for some, images in ((clear, 2), (reaching, 3)):
            if some.size:
                shares, means, variances = (one.take(some, -1) for one in (share, mean, variance))
                terms = _exponents(shares, means, variances, top[some], images)
                yield chosen[some], terms, np.minimum(under[some] + 1, levels)


def density(branch: Branch, drift: Drift, top: Floats, heights: Floats, wanted: Floats) -> Floats:
    """The share of the plume per metre (heights, rings, hours), where `wanted` is not 0.

    `wanted` may stop short of the last ring, and so does the result.
    """
    stretch, grown, centres, flight, own = (
        np.broadcast_to(table, drift.centre.shape)[: wanted.shape[-2]]
        for table in (drift.stretch, drift.grown, drift.centre, branch.flight_time, branch.variance)
    )
    flight, own = np.sqrt(stretch) * flight, np.maximum(own * stretch + grown, _THINNEST**2)
    reach = _REACH * np.sqrt(own + (branch.sigma_w.astype(np.float32) * flight) ** 2)
    near = abs(heights[:, None, None] - centres) < reach * (wanted > 0)
    near &= heights[:, None, None] <= top
    [found] = near.ravel().nonzero()
    level, entry = np.divmod(found, centres.size)
    hour, modes = entry % len(top), np.array(near_field.drafts(branch.sigma_w, branch.skewness))
    modes[1:] = np.where(branch.skewness > 0, modes[1:], [[0 * top], [branch.sigma_w]])
    share, speed, scatter = modes.astype(np.float32).take(hour, axis=2)
    flight, z = flight.take(entry), heights.take(level)
    mean = centres.take(entry) + speed * flight
    variance = own.take(entry) + (scatter * flight) ** 2
    images = sum(
        np.exp(np.maximum(-0.5 * (z - centre) ** 2 / variance, -60))
        for centre in _images(mean, top.take(hour))
    )
    values = np.zeros(near.shape, np.float32)
    values.put(found, (share * images / np.sqrt(2 * np.pi * variance)).sum(axis=0))
    return values


def _images(mean: Floats, top: Floats) -> tuple[Floats, Floats, Floats]:
    return mean, -mean, 2 * top - mean


def _exponents(share: Floats, mean: Floats, variance: Floats, top: Floats, images: int) -> Floats:
    """Coefficients (4 * images * modes * rings, hours) of z², z, 1 and ln(capacity).

    The arguments are (modes, rings, hours).
    """
    terms = np.empty((4, images, *mean.shape), np.float32)
    curvature, level = -0.5 / variance, np.log(share / np.sqrt(variance)) + _LOG_SCALE
    terms[0], terms[3] = curvature, 1
    for image, centre in enumerate(_images(mean, top)[:images]):
        slope = curvature * centre
        np.multiply(slope, -2, out=terms[1, image])
        np.add(slope * centre, level, out=terms[2, image])
    return terms.reshape(-1, len(top))
