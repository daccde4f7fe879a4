"""Point receptors, each at its own height."""

import numpy as np

from ..arrays import Floats, Ints
from ..errors import Check
from .emitters import Weights
from .job import Job


class Receptors:
    """`totals` are one species' (kinds, quantities, nodes); see `job.mean_nodes`."""

    def __init__(self, job: Job, points: Floats, heights: Floats, check: Check) -> None:
        self._job, self._points, self._check = job, points, check
        self._by_height = [np.flatnonzero(heights == height) for height in job.heights]
        self._matrices = [
            kind.emitters.point_weights(points, check) for kind in job.kinds if len(points)
        ]

    def hourly_weights(self) -> list[tuple[Ints, list[Weights]]]:
        """For each of the job's heights, the receptors there and each kind's weights for them."""
        mesh = self._job.mesh
        return [
            (members, [Weights.of(each[members], mesh) for each in self._matrices if members.size])
            for members in self._by_height
        ]

    def deposition(self, totals: Floats) -> Floats:
        """Dry and wet flux (2, receptors)."""
        fluxes = np.zeros((2, len(self._points)))
        for matrix, values in zip(self._matrices, totals, strict=False):
            fluxes += (matrix @ values[-2:].T).T
        return fluxes

    def source_means(self, totals: Floats, sources: int) -> Floats:
        """The mean concentration (sources, receptors) that each source gives."""
        means = np.zeros((sources, len(self._points)))
        for kind, matrix, values in zip(self._job.kinds, self._matrices, totals, strict=False):
            owners = kind.emitters.owners()
            for members, nodes in zip(self._by_height, values, strict=False):
                if len(owners) == 1:
                    means[owners[0], members] = matrix[members] @ nodes
                elif members.size:
                    points = self._points[members]
                    means[:, members] += kind.emitters.source_means(
                        points, nodes, sources, self._check
                    )
        return means
