"""Four chains of each kind, whose R-hat and effective size ArviZ gave for tests/reference/mixing.json."""

import numpy as np
from scipy.signal import lfilter

_z = np.random.default_rng(1).normal(size=(4, 2000))
CHAINS = {
    "independent": _z,
    "sticky": lfilter([1], [1, -0.9], _z),
    "heavy tails": np.exp(3 * lfilter([1], [1, -0.5], _z)),
    "one shifted": _z + np.array([[0], [0], [0], [1]]),
    "one wide": _z * np.array([[1], [1], [1], [3]]),
    "ties": _z.round(),
}
