"""Names for the array types in signatures."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Vector: TypeAlias = NDArray[np.float64]
Matrix: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Data: TypeAlias = Any  # whatever a user may pass: a pandas object, an array or a list
Seed: TypeAlias = int | np.random.Generator | None
