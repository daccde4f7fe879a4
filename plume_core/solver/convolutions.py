"""Layers of emission, each convolved with a kernel of its own, and summed."""

from collections.abc import Iterator, Sequence

import numpy as np
import scipy
from numpy import fft
from numpy.lib.stride_tricks import sliding_window_view

from ..arrays import Floats, Ints
from ..errors import Check
from ..seam.targets import blocks

_LARGEST_DIRECT = 25  # cells across a kernel that is applied without Fourier transforms
_CACHED_VALUES = 100_000
_ROWS_AT_ONCE = 64


def convolve_each(
    layers: Floats, kernels: Sequence[Floats], first: Ints, shape: Ints, check: Check
) -> Iterator[Floats]:
    """A window on the full convolution, for a few sets of `kernels` (layers, rows, columns)."""
    span = np.array(kernels[0].shape[1:])
    if span.max() <= _LARGEST_DIRECT:
        yield from (crop(_directly(layers, each, check), first, shape) for each in kernels)
        return
    full = layers.shape[1:] + span - 1
    size = [_unwrapped(*each) for each in zip(full, first, shape, strict=True)]

    def spectrum(values: Floats) -> Floats:
        check()
        return fft.rfft2(values.astype(float), size)

    spectra = [spectrum(layer) for layer in layers]
    for kernel in kernels:
        pairs = zip(kernel, spectra, strict=True)
        result = fft.irfft2(sum(spectrum(one) * other for one, other in pairs), size)
        result[abs(result) < 1e-13 * result.max()] = 0  # the transforms' rounding
        yield crop(result[: full[0], : full[1]], first, shape)


class ManyKernels:
    """Convolution with hundreds of sets of kernels, in single precision.

    Only the rows are transformed. Down the columns it is a product of matrices, which also sums
    the layers, and which the processor does several times as fast as the transforms it replaces.
    scipy's are quicker than numpy's here, which repays loading them.
    """

    def __init__(self, groups: Floats, span: Ints, first: Ints, shape: Ints) -> None:
        """`groups` is (groups, layers, rows, columns); each has a result of its own."""
        self._taps, self._layers, self._height = span[0], *groups.shape[1:3]
        full = groups.shape[2:] + span - 1
        low, high = np.maximum(first, 0), np.minimum(first + shape, full)
        self._rows, self._columns = map(slice, low, high)
        self._kept = tuple(map(slice, low - first, high - first))
        self._length = _unwrapped(full[1], first[1], shape[1])
        self._margin = min(self._taps, _ROWS_AT_ONCE) - 1
        padding = (0, 0), (self._margin, self._margin), (0, 0)
        self._spectra = [
            scipy.fft.rfft(np.pad(one.T, padding), self._length, 0).reshape(
                self._length // 2 + 1, -1
            )
            for one in groups
        ]

    @property
    def values_per_set(self) -> int:
        return int(self._length * self._taps * self._layers)

    def add(self, maps: Sequence[Floats], kernels: Floats, check: Check) -> None:
        """Add to each group's `maps` (rows, columns, sets), which may want only the first sets.

        `kernels` is (columns, rows from the last to the first, layers, sets).
        """
        by_tap = kernels.reshape(len(kernels), -1, kernels.shape[-1])
        spectra = np.empty((self._length // 2 + 1, *by_tap.shape[1:]), np.complex64)
        for part in blocks(spectra.shape[1], _CACHED_VALUES // spectra[:, 0].size + 1):
            spectra[:, part] = scipy.fft.rfft(by_tap[:, part], self._length, 0)
        for own, emission in zip(maps, self._spectra, strict=True):
            for rows in blocks(self._rows.stop - self._rows.start, _ROWS_AT_ONCE) * bool(own.size):
                check()
                product = self._down(emission, spectra[..., : own.shape[2]], rows)
                values = scipy.fft.irfft(product, self._length, 0, overwrite_x=True)
                own[self._kept][rows] += values[self._columns].swapaxes(0, 1)

    def _down(self, emission: Floats, kernels: Floats, rows: slice) -> Floats:
        count, layers = rows.stop - rows.start, self._layers
        top = self._rows.start + rows.start - self._taps + 1  # what the first tap meets
        low, high = max(1 - count - top, 0), min(self._height - top, self._taps)
        seen = sliding_window_view(emission, (high - low) * layers, axis=1)[:, ::layers]
        seen = seen[:, top + low + self._margin :][:, :count]
        kernels = kernels[:, low * layers : high * layers]
        product = np.empty((len(seen), count, kernels.shape[2]), np.complex64)
        for part in blocks(len(seen), _CACHED_VALUES // seen[0].size + 1):
            np.matmul(np.ascontiguousarray(seen[part]), kernels[part], out=product[part])
        return product


def crop(values: Floats, first: Ints, shape: Ints) -> Floats:
    """A window on `values`, with zeros where it sticks out."""
    window = np.zeros(tuple(shape), values.dtype)
    low = np.clip(first, 0, values.shape)
    high = np.clip(first + shape, low, values.shape)
    if (high > low).all():
        window[tuple(map(slice, low - first, high - first))] = values[tuple(map(slice, low, high))]
    return window


def _directly(layers: Floats, kernels: Floats, check: Check) -> Floats:
    _, rows, columns = layers.shape
    full = np.zeros((rows + kernels.shape[1] - 1, columns + kernels.shape[2] - 1), np.float32)
    flat = layers.reshape(len(layers), -1)
    for down, line in enumerate(kernels.transpose(1, 2, 0).astype(np.float32)):
        check()
        for right, part in enumerate((line @ flat).reshape(-1, rows, columns)):
            full[down : down + rows, right : right + columns] += part
    return full


def _unwrapped(full: int, first: int, count: int) -> int:
    """A transform's length, with small prime factors, at which what wraps misses what is kept."""
    size = int(max(min(first + count, full), full - max(first, 0)))
    return min(
        odd << max((-(-size // odd) - 1).bit_length(), 0) for odd in (1, 3, 5, 9, 15, 25, 27)
    )
