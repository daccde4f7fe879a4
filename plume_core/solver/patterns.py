"""Values on the nodes that are a wave round the source times a shape over distance."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..arrays import Floats


@dataclass(frozen=True)
class Patterns:
    """Kept as the two factors, since hundreds of them would fill much memory."""

    waves: Floats  # (bearings, patterns)
    shapes: Floats  # (rings, rungs, patterns)

    def __len__(self) -> int:
        return self.waves.shape[1]

    def __getitem__(self, part: slice) -> Self:
        return type(self)(self.waves[:, part], self.shapes[..., part])

    def on_nodes(self, rings: slice = slice(None)) -> Floats:
        """(nodes, rungs, patterns), for the nodes of those rings alone."""
        values = self.waves[:, None, None] * self.shapes[rings]
        return np.reshape(values, (len(values) * values.shape[1], *self.shapes.shape[1:]))
