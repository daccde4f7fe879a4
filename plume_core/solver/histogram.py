"""The sum of many hours' Gaussian cores, from their histogram over heading and width."""

from functools import cache, partial

import numpy as np
from scipy import sparse

from ..arrays import Floats

_CLASS_STEP = 0.27  # of ln(variance); a blend of two classes is within 0.25 % of the peak
_LEAST_VARIANCE = 0.75  # in bearing steps squared; the narrowest plume has more
# With its usual scaling, numpy transforms in double precision, and takes six times as long.
_to_waves, _from_waves = partial(np.fft.rfft, norm="ortho"), partial(np.fft.irfft, norm="ortho")


class Histogram:
    """Each ring of each hour, shared between two bearings and two classes of width."""

    def __init__(self, heading: Floats, variance: Floats, bearings: int) -> None:
        """`heading` (hours) and `variance` (rings, hours) count the steps between `bearings`."""
        left = np.floor(heading)
        clockwise = (heading - left).astype(np.float32)
        # Sharing a core between two bearings widens it by that much.
        place = np.log((variance - clockwise * (1 - clockwise)) / np.float32(_LEAST_VARIANCE))
        place /= np.float32(_CLASS_STEP)
        narrower = np.floor(place)
        wider, lowest = place - narrower, narrower.min(axis=1, keepdims=True)
        counts = (narrower.max(axis=1) - lowest[:, 0]).astype(int) + 2
        self._starts = np.concatenate([[0], np.cumsum(counts)])  # of each ring's rows
        self._rings = np.repeat(np.arange(len(counts)), counts)
        first = self._starts[:-1, None] - lowest.astype(int)
        classes = np.arange(len(self._rings)) - first[self._rings, 0]
        self._spectra = _spectra(bearings, int(classes.max()) + 1)[classes]

        rows = (narrower.astype(np.int32) + first.astype(np.int32)) * bearings
        bins, shares = np.empty((2, 2, *rows.shape), np.int32), np.empty((2, 2, *rows.shape), "f4")
        for side, share in enumerate((1 - clockwise, clockwise)):
            np.add(rows, ((left + side) % bearings).astype(np.int32), out=bins[side, 0])
            np.add(bins[side, 0], bearings, out=bins[side, 1])
            np.multiply(wider, share, out=shares[side, 1])
            np.subtract(share, shares[side, 1], out=shares[side, 0])
        entries = np.tile(np.arange(rows.size, dtype=np.int32), 4)
        self._bins, self._shares = (each.reshape(4, *rows.shape) for each in (bins, shares))
        self._matrix = sparse.coo_array(
            (shares.ravel(), (bins.ravel(), entries)), (len(classes) * bearings, rows.size)
        )

    def total(self, cores: Floats) -> Floats:
        """Their sum (rings, bearings), if each has the area `cores` (rings, hours)."""
        binned = (self._matrix @ cores.ravel()).reshape(len(self._rings), -1)
        spectra = np.add.reduceat(_to_waves(binned) * self._spectra, self._starts[:-1])
        return np.maximum(_from_waves(spectra), 0)

    def average(self, values: Floats) -> Floats:
        """Of values (rings, bearings) over each core (rings, hours)."""
        rings = values.any(axis=1)
        rows = rings[self._rings]
        smoothed = np.empty((len(rows), values.shape[1]), np.float32)
        smoothed[rows] = _from_waves(_to_waves(values)[self._rings[rows]] * self._spectra[rows])
        averages = np.zeros(self._bins.shape[1:], np.float32)
        averages[rings] = (smoothed.take(self._bins[:, rings]) * self._shares[:, rings]).sum(axis=0)
        return averages


@cache
def _spectra(bearings: int, classes: int) -> Floats:
    """Of a core of unit area in each class."""
    variance = _LEAST_VARIANCE * np.exp(_CLASS_STEP * np.arange(-1, classes + 1))[:, None]
    cores = np.exp(-0.5 * np.fft.fftfreq(bearings, 1 / bearings) ** 2 / variance)
    cores /= np.sqrt(2 * np.pi * variance)
    # Blending two classes fattens a core's tails, on average by this much.
    return np.fft.rfft(cores[1:-1] - np.diff(cores, 2, axis=0) / 12).real.astype(np.float32)
