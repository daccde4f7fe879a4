"""Every hour's value at some targets, from the fans of several kinds of source."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints
from ..errors import Check
from ..seam.targets import blocks
from ..seam.terms import BLOCK
from .emitters import Weights
from .fan import HourlyFan

_PLUMES_AT_ONCE = 20
_TURNED_AT_ONCE = 64  # targets, whose hours stay in the nearest caches while they are transposed


def hourly_values(
    values: Floats,
    plumes: Iterable[tuple[HourlyFan, Iterable[Weights]]],
    in_time: Ints,
    check: Check,
    neighbours: Sequence[Ints] = (),
) -> Iterator[tuple[slice, Floats]]:
    """Blocks of targets, with their values (targets, hours) in the order of time.

    `values` is room for all of them. `neighbours` may part them into close groups.
    """
    groups = neighbours or [np.r_[block] for block in blocks(len(values), BLOCK)]
    is_blank, waiting = True, []
    for plume, parts in plumes:
        for weights in parts:
            if isinstance(weights.targets, slice):
                waiting.append((plume, weights))
                if len(waiting) == _PLUMES_AT_ONCE:
                    _add_whole(values, waiting, groups, is_blank, check)
                    is_blank, waiting = False, []
                continue
            check()
            if is_blank:
                values.fill(0)
                is_blank = False
            for stint in plume.stints(weights.patches):
                stint.add_to(values)
            values[weights.targets] += weights.even @ plume.even
    if waiting:
        _add_whole(values, waiting, groups, is_blank, check)
    elif is_blank:
        values.fill(0)
    order = np.argsort(in_time)
    for block in blocks(len(values), BLOCK):
        check()
        ordered = np.empty(values[block].T.shape, np.float32)
        for part in blocks(block.stop - block.start, _TURNED_AT_ONCE):
            ordered[order, part] = values[block][part].clip(0, np.inf).T
        yield block, ordered.T


def _add_whole(
    values: Floats,
    plumes: Sequence[tuple[HourlyFan, Weights]],
    groups: Sequence[Ints],
    is_blank: bool,
    check: Check,
) -> None:
    """Add plumes that all the targets see, or write them over values that are not yet set.

    Their even parts take one dense product, over the few rings that each group of targets lies on.
    """
    matrix = sparse.hstack([weights.even for _, weights in plumes], format="csr")
    matrix, done = matrix[np.concatenate(groups)], 0
    table = np.concatenate([plume.even for plume, _ in plumes], dtype=np.float32)
    targets = np.repeat(np.arange(len(values)), np.diff(matrix.indptr))
    for group in groups:
        check()
        block = slice(done, done := done + len(group))
        own = slice(matrix.indptr[block.start], matrix.indptr[block.stop])
        used = np.bincount(matrix.indices[own], minlength=len(table)) > 0
        dense = np.zeros((len(group), np.count_nonzero(used)), np.float32)
        dense[targets[own] - block.start, used.cumsum()[matrix.indices[own]] - 1] = matrix.data[own]
        if is_blank:
            values[group] = dense @ table[used]
        else:
            values[group] += dense @ table[used]
    # Hour by hour rather than plume by plume, so that the values in hand stay in the cache.
    stints = [one for plume, weights in plumes for one in plume.stints(weights.patches)]
    for stint in sorted(stints, key=lambda one: one.hours.start + one.hours.stop):
        check()
        stint.add_to(values)
