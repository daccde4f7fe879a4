"""Hourly values as sums of the maps that all hours share."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats

_COST_OF_MIXING = 4  # one class's own maps, against one hour's sum over those of every profile


class Recipe:
    """How much each hour takes of every profile's maps."""

    def __init__(self, amounts: Floats, profiles: Floats, counts: Sequence[int]) -> None:
        """Each of the `profiles` (profiles, hours) has its count of `amounts` (hours, maps)."""
        self._amounts, self._counts = amounts.astype(np.float32), counts
        profiles = profiles.T.astype(np.float32)
        self._factors, like = np.unique(profiles, axis=0, return_inverse=True)
        hours, most = amounts.shape
        mixing = _COST_OF_MIXING * len(self._factors) * len(counts) * most
        # Hours that are alike in every profile, such as the same hour of each day, are a class.
        self._classes = []
        if mixing + 2 * hours * most < hours * sum(counts):
            self._classes = [np.flatnonzero(like == n) for n in range(len(self._factors))]
        else:
            parts = [self._amounts[:, :count] * profiles[:, [n]] for n, count in enumerate(counts)]
            self._amounts = np.hstack(parts)

    def values(self, maps: Floats) -> Floats:
        """(targets, hours), from `maps` (targets, those of each profile in turn)."""
        values = self._by_class(maps) if self._classes else self._amounts @ maps.T
        # The series ripples a little round 0 where no plume comes.
        return values.clip(0, np.inf, out=values).T

    def _by_class(self, maps: Floats) -> Floats:
        hours, most = self._amounts.shape
        each = np.zeros((len(self._counts), len(maps), most), np.float32)
        for own, part in zip(each, np.split(maps, np.cumsum(self._counts), axis=1), strict=False):
            own[:, : part.shape[1]] = part
        values = np.empty((hours, len(maps)), np.float32)
        for alike, mixed in zip(self._classes, np.tensordot(self._factors, each, 1), strict=True):
            values[alike] = self._amounts[alike] @ mixed.T
        return values
