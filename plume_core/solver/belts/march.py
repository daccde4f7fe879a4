"""The march downwind over one sheet."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy.linalg.lapack import dptsv

from ...arrays import Floats
from .column import Medium
from .sheet import Sheet

# For each canopy, by its place in `Medium.columns`, the share (steps, lanes) that it covers.
Cover: TypeAlias = Mapping[int, Floats]

# Sideways mixing waits until its variance is this share of a lane's width squared.
_LEAST_VARIANCE = 0.1
# Stands for clean air, because arithmetic on denormal numbers is very slow.
_TRACE = 1e-100


@dataclass(frozen=True)
class Flow:
    """The air over one sheet, and what is emitted into it."""

    medium: Medium
    sheet: Sheet
    emission: Floats  # per unit of `sheet.measure`; broadcasts to (steps, cases, releases, lanes)
    eddy_length: Floats  # sideways diffusivity over wind speed [m], in each step

    def transfers(self) -> list[Floats]:
        return [self.medium.transfer(step) for step in np.diff(self.sheet.stations).tolist()]


class Sideways:
    """Implicit diffusion between lanes, which conserves mass and keeps values positive."""

    def __init__(self, flow: Flow) -> None:
        sheet = flow.sheet
        self._widths = np.diff(sheet.edges)
        self._conductance = 2 / (self._widths[1:] + self._widths[:-1])
        self._both_sides = np.convolve(self._conductance, [1, 1])
        due = flow.eddy_length * np.diff(sheet.stations) / sheet.breadth(sheet.middles) ** 2
        least = _LEAST_VARIANCE / 2 * self._widths.min() ** 2
        self._amounts, waiting = np.zeros(len(due)), 0.0
        for step, amount in enumerate(due.tolist()):
            waiting += amount
            if waiting >= least:
                self._amounts[step], waiting = waiting, 0.0

    def forward(self, step: int, values: Floats) -> Floats:
        return self._solve(step, values * self._widths) if self._amounts[step] else values

    def adjoint(self, step: int, values: Floats) -> Floats:
        return self._solve(step, values) * self._widths if self._amounts[step] else values

    def _solve(self, step: int, values: Floats) -> Floats:
        amount = self._amounts[step]
        lanes_first = values.reshape(-1, values.shape[-1]).T
        diagonal = self._widths + amount * self._both_sides
        solved = dptsv(diagonal, -amount * self._conductance, lanes_first, overwrite_b=True)[2]
        return solved.T.reshape(values.shape)


def march(flow: Flow, cover: Cover) -> Iterator[tuple[Floats, Floats]]:
    """For each step, what enters and what is read along it.

    The first is (cases, tubes + releases, lanes), and is overwritten by the next step. The
    second is (cases, readings, lanes).
    """
    tubes, lanes = flow.medium.tubes, flow.sheet.shape[1]
    transfers, sideways = flow.transfers(), Sideways(flow)
    entering = np.full((flow.medium.cases, transfers[0].shape[-1], lanes), _TRACE)
    for step, (transfer, planted) in enumerate(zip(transfers, patches(flow, cover), strict=True)):
        entering[:, tubes:] = flow.emission[step]
        leaving = transfer[0] @ entering
        for canopy, span, share in planted:
            leaving[..., span] += transfer[canopy] @ (entering[..., span] * share)
        yield entering, leaving[:, tubes:]
        entering[:, :tubes] = sideways.forward(step, leaving[:, :tubes])


def patches(flow: Flow, cover: Cover) -> list[list[tuple[int, slice, Floats]]]:
    """For each step: the canopies in it, the span of their lanes, and their shares there."""
    steps, lanes = flow.sheet.shape
    found: list[list[tuple[int, slice, Floats]]] = [[] for _ in range(steps)]
    for canopy, shares in cover.items():
        planted = shares > 0
        first, last = planted.argmax(1), lanes - planted[:, ::-1].argmax(1)
        for step in np.flatnonzero(planted.any(1)):
            span = slice(first[step], last[step])
            found[step].append((canopy, span, shares[step, span]))
    return found
