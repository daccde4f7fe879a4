"""Many heights and time profiles of areas and roads, as blends of a few.

A source's plume is a blend of the plumes of a few heights, the rungs, and its time profile a blend
of a few profiles. So the cost goes with how different the sources are, not with how many differ.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np

from ..arrays import Floats, Ints
from ..errors import Check
from .footprint import LOSSES, Footprint, Physics, footprints
from .knots import cubics
from .mesh import Mesh
from .outlet import Outlet
from .scratch import Scratch

Item = TypeVar("Item", bound=Hashable)

# At the worst distance or hour. Results sum many of those, and have a third of this error.
_RUNG_TOLERANCE, _PROFILE_TOLERANCE = 0.08, 0.02
_LEEWAY = 3.0  # a rung need not be read much more closely than it is blended
_MANY_SOURCES, _LEAST_SLACK = 100, 0.4
_FAINT = 0.3  # of a plume's peak or a profile's mean: errors in less count as if it were this
_NOTHING = 1e-6  # likewise of the highest peak of any, for plumes that do not land within reach
_FINE_STEP = 0.15  # of ln(1 + metres), between the heights and spreads that may become rungs
_SAMPLED_HOURS = 32
_DEPOSITED = [LOSSES.index("dry"), LOSSES.index("wet")]


class Rungs(NamedTuple):
    outlets: list[Outlet]
    shares: Floats  # (rungs, sources): of either sign, and adding up to 1


class Profiles(NamedTuple):
    factors: Floats  # (profiles, hours): of either sign, the most important first
    shares: Floats  # (profiles, sources)


def slack_among(sources: int) -> float:
    """The factor on a blend's tolerances: the errors of few sources do not even out."""
    return min(max(sources / _MANY_SOURCES, _LEAST_SLACK), 1)


def rungs_for(
    outlets: Sequence[Outlet],
    physics: Physics,
    mesh: Mesh,
    heights: Sequence[float],
    blur: float,
    check: Check,
) -> Rungs:
    """Chosen on a few hours, for targets at `heights` that see no detail finer than `blur` [m]."""
    (different, which), slack = _distinct(outlets), slack_among(len(outlets))
    candidates, shares = _on_fine_ladders(different, _FINE_STEP / mesh.refinement)
    if len(candidates) <= 3:
        return Rungs(candidates, shares[:, which])
    candidates = [replace(one, leeway=_LEEWAY * slack) for one in candidates]
    air, seen = physics.air, []
    # Sorted, so that the sample spans the stabilities.
    hours = np.argsort(air.inverse_obukhov, kind="stable")
    hours = hours[np.unique(np.linspace(0, len(air) - 1, _SAMPLED_HOURS).astype(int))]
    heights = np.unique(np.quantile(heights, np.linspace(0, 1, 9), method="nearest")).tolist()
    for footprint, *_ in footprints(physics[hours], mesh, candidates, heights, Scratch()):
        check()
        seen.append(_as_seen(footprint, mesh, blur))
    # (candidates, quantities, rings, hours)
    tables = np.array(seen)
    usual = np.sqrt((tables**2).mean(axis=3, keepdims=True))
    ahead = np.maximum.accumulate(usual[:, :, ::-1], axis=2)[:, :, ::-1]
    least = _NOTHING * usual.max(axis=(0, 2), keepdims=True) + 1e-30
    scale = np.maximum(np.maximum(usual, _FAINT * ahead), least).reshape(len(tables), -1)
    rows = tables.reshape(*scale.shape, -1).swapaxes(0, 1)
    # A row of ones, held closely, keeps the mass.
    rows = np.concatenate([rows, np.ones_like(rows[:1])])
    scale = np.pad(scale, ((0, 0), (0, 1)), constant_values=1e-3)
    chosen, blend = _skeleton(rows, scale.T, _RUNG_TOLERANCE * slack / mesh.refinement**2, check)
    return Rungs([candidates[n] for n in chosen], (blend / blend.sum(axis=0) @ shares)[:, which])


def _skeleton(
    rows: Floats, scale: Floats, tolerance: float, check: Check
) -> tuple[list[int], Floats]:
    """A few of the `rows` (values, rows, samples), and every row's blend (those, rows) of them.

    The error over each value's samples is within `tolerance` of its `scale` (values, rows).
    """
    products, weights = rows @ rows.swapaxes(1, 2) / rows.shape[2], scale**-2
    squares = np.einsum("vnn->vn", products)

    chosen = [0]
    while True:
        check()
        across = products[:, :, chosen]
        among = across[:, chosen]
        normal = np.tensordot(weights.T, among, 1)
        normal += np.eye(len(chosen)) * (1e-12 * normal + 1e-30)
        blend = np.linalg.solve(normal, np.einsum("vn,vnr->nr", weights, across)[..., None])[..., 0]
        errors = ((squares + ((blend @ among - 2 * across) * blend).sum(axis=2)) * weights).max(0)
        errors[chosen] = 0
        if errors.max() <= tolerance**2:
            return chosen, blend.T
        chosen.append(int(errors.argmax()))


def _distinct(items: Sequence[Item]) -> tuple[list[Item], Ints]:
    numbers: dict[Item, int] = {}
    which = np.array([numbers.setdefault(item, len(numbers)) for item in items])
    return list(numbers), which


def _on_fine_ladders(outlets: list[Outlet], step: float) -> tuple[list[Outlet], Floats]:
    """Outlets between which these lie, or else these; and their shares (those, `outlets`)."""
    ladders, shares = [], []
    for values in np.array([(one.height, one.initial_sigma_z) for one in outlets]).T:
        ladder, (low, high) = np.unique(values), np.log1p([values.min(), values.max()])
        if len(ladder) > (count := int((high - low) / step) + 2):
            ladder = np.expm1(np.linspace(low, high, count))
            shares.append(cubics((np.log1p(values) - low) / (high - low) * (count - 1), count).T)
        else:
            shares.append(1.0 * (ladder[:, None] == values))
        ladders.append(ladder.tolist())
    first, second = (abs(shares[0]) @ abs(shares[1]).T).nonzero()
    if len(first) >= len(outlets):
        return outlets, np.eye(len(outlets))
    found = [Outlet(ladders[0][i], ladders[1][j]) for i, j in zip(first, second, strict=True)]
    return found, shares[0][first] * shares[1][second]


def _as_seen(footprint: Footprint, mesh: Mesh, blur: float) -> Floats:
    """Tables (quantities, rings, hours): behind a long road, and on the axis of a small area."""
    across = np.concatenate([footprint.concentration, footprint.losses[_DEPOSITED]])
    peak = (1 - footprint.meander) / footprint.width / np.sqrt(2 * np.pi)
    axis = footprint.concentration * (peak + footprint.meander / (2 * np.pi))
    near = (np.abs(mesh.distances[:, None] - mesh.distances) <= blur / 2) * mesh.ring_widths
    return near / near.sum(axis=1, keepdims=True) @ np.concatenate([across, axis])


def profiles_for(
    timetables: Sequence[Item],
    factor: Callable[[Item], Floats],
    weight: Floats,
    most: int,
    refinement: int,
    check: Check,
) -> Profiles | None:
    """For sources whose `timetables` give a `factor` in each hour; None if `most` are too few."""
    different, which = _distinct(timetables)
    # Hours that are alike in this sum are alike in every timetable, and one stands for them all.
    mixed = sum(np.sqrt(n + np.pi) * factor(one).astype(float) for n, one in enumerate(different))
    _, hours, like = np.unique(mixed, return_index=True, return_inverse=True)
    check()
    rows, weight = np.array([factor(one)[hours] for one in different]), np.bincount(like, weight)
    mean, root = rows @ weight, np.sqrt(np.bincount(like))
    rows = rows / np.maximum(mean, 1e-30)[:, None] * root
    scale, tolerance = np.maximum(rows, _FAINT * root), _PROFILE_TOLERANCE / refinement**2
    units = _spanning(rows, scale * tolerance, most + 1, check)
    if len(units) > most:
        return None
    amounts = rows @ units.T
    turn = np.linalg.eigh(amounts.T @ amounts)[1][:, ::-1]
    factors, amounts = turn.T @ units / root * len(like) ** 0.5, amounts @ turn
    # Each source keeps its mean emission exactly.
    amounts *= (mean / np.maximum(amounts @ (factors @ weight), 1e-30))[:, None]
    return Profiles(factors[:, like].astype(np.float32), amounts.T[:, which])


def _spanning(rows: Floats, allowed: Floats, most: int, check: Check) -> Floats:
    """Orthonormal rows, of which all `rows` are blends with no more than the `allowed` errors."""
    left = rows.copy()
    units: list[Floats] = []
    while len(units) < most:
        check()
        errors = (np.abs(left) / allowed).max(axis=1)
        if units and errors.max() <= 1:
            break
        worst = left[errors.argmax()]
        units.append(worst / (np.linalg.norm(worst) + 1e-30))
        left -= np.outer(left @ units[-1], units[-1])
    return np.array(units)
