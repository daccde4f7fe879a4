"""Short names for array types."""

from typing import Any, TypeAlias

from numpy.typing import NDArray

# The dtype is left open because the solver works in single or double precision.
Floats: TypeAlias = NDArray[Any]
Ints: TypeAlias = NDArray[Any]
Bools: TypeAlias = NDArray[Any]
