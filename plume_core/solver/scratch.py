"""Large work arrays that outlive a task."""

import math
import threading
from collections.abc import Hashable
from typing import Any

import numpy as np

from ..arrays import Floats

# Purposes. The cells' hours take the first column's place once it has been read.
COLUMN = "column"  # with its number
FIRST_COLUMN = COLUMN, 0


class Scratch(threading.local):
    """Each thread's own buffers. Fresh memory for every task took a third of a run's time."""

    def __init__(self) -> None:
        self._buffers: dict[Hashable, Floats] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Scratch, ()

    def array(self, purpose: Hashable, *shape: int) -> Floats:
        """An unset single-precision array, valid until the next one for the same purpose."""
        size = math.prod(shape)
        if len(self._buffers.get(purpose, ())) < size:
            self._buffers.pop(purpose, None)
            self._buffers[purpose] = np.empty(size + size // 16, np.float32)  # tasks vary a little
        return self._buffers[purpose][:size].reshape(shape)
