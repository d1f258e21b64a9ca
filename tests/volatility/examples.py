"""Returns, and the textbook loop that the fast code must equal."""

import numpy as np
from scipy import stats

import teachkit as tk

POUND = tk.datasets.load("dem2gbp").ret
STOCKS = 100 * np.log(tk.datasets.load("eustockmarkets")).diff().dropna()


def textbook(params, y, kind="garch", errors="normal", x=None, w=None):
    """The log-likelihood, shocks and variances, one period at a time."""

    def group(letter):
        return [value for name, value in params.items() if name.rstrip("0123456789") == letter]

    phi, theta, alpha, gamma, beta = map(group, ("ar", "ma", "alpha", "gamma", "beta"))
    u = list(np.asarray(y) - params["mu"] - (0 if x is None else params["b_x"] * np.asarray(x)))
    push = np.zeros(len(u)) if w is None else params["delta_w"] * np.asarray(w)
    periods, premium = range(len(phi), len(u)), params.get("lambda", 0)

    def shock(t, earlier):
        past = sum(c * u[t - i] for i, c in enumerate(phi, 1))
        return u[t] - past - sum(c * e for c, e in zip(theta, reversed(earlier), strict=False))

    plain = []
    for t in periods:
        plain.append(shock(t, plain))
    s, logs = np.mean(np.square(plain)), kind == "egarch"
    size, sign, state = ([v] * 3 for v in ((0, 0, np.log(s)) if logs else (s, s / 2, s)))
    e, h = [], []
    for t in periods:
        pairs = ((alpha, size), (gamma, sign), (beta, state))
        state.append(
            params["omega"] + push[t] + sum(c * v[-i] for cs, v in pairs for i, c in enumerate(cs, 1))
        )
        h.append(np.exp(state[-1]) if logs else state[-1])
        e.append(shock(t, e) - premium * h[-1])
        z = e[-1] / h[-1] ** 0.5
        size.append(abs(z) - (2 / np.pi) ** 0.5 if logs else e[-1] ** 2)
        sign.append(z if logs else e[-1] ** 2 * (e[-1] < 0))
    family, shape = {"normal": stats.norm, "t": stats.t, "ged": stats.gennorm}[errors], group("nu")
    return family.logpdf(e, *shape, scale=np.sqrt(h) / family.std(*shape)).sum(), np.array(e), np.array(h)
