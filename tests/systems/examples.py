"""Data, fits and other programs' answers that several files of tests use."""

import json

import numpy as np

import teachkit as tk
from tests.support import REFERENCE

PEERS = json.loads((REFERENCE / "systems.json").read_text(encoding="utf-8"))
MACRO = tk.datasets.load("us_macro").assign(dgdp=lambda t: 100 * np.log(t.realgdp).diff())
GERMAN = (
    np.log(tk.datasets.load("german_macro")).diff()[:"1978Q4"].set_axis(["dinv", "dinc", "dcons"], axis=1)
)
MONEY = tk.datasets.load("denmark")[["lrm", "lry", "ibo", "ide"]]
RATES = tk.datasets.load("us_rates")[["tb3ms", "gs1", "gs10"]]


def samples(process, nobs, count, seed):
    return np.moveaxis(process.simulate(nobs, seed=seed, paths=count), 2, 0)
