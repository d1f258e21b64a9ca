"""Known multivariate GARCH processes, and their likelihood as a textbook would loop over it."""

import numpy as np
import pandas as pd

import teachkit as tk


def known(form, n=2, in_mean=False):
    """A process and its parameters, by the names that a fit gives them."""
    upper = [(i, j) for i in range(n) for j in range(i, n)]
    eye, mu, m = np.eye(n), 0.05 * np.arange(n), len(upper)
    omega, options = 0.04 + 0.08 * eye, {}
    values = {f"mu_{i + 1}": mu[i] for i in range(n)}
    if in_mean:
        options["in_mean"] = D = 0.15 * np.eye(n, m)
        values |= {f"d_{i + 1}{k + 1}": D[i, k] for i, k in np.ndindex(n, m)}
    if form in ("ccc", "dcc"):
        omega, a, b = np.full(n, 0.1), np.linspace(0.1, 0.15, n), np.linspace(0.8, 0.75, n)
        for name, each in (("omega", omega), ("alpha", a), ("beta", b)):
            values |= {f"{name}_{i + 1}": each[i] for i in range(n)}
        values |= {f"rho_{i + 1}{j + 1}": 0.4 for i, j in upper if i != j}
        options["correlation"] = 0.4
        if form == "dcc":
            options["dcc"] = values["dcc_a"], values["dcc_b"] = 0.06, 0.88
    else:
        a, b = {
            "bekk": (0.36 * eye + 0.08 * np.eye(n, k=1), 0.87 * eye - 0.04 * np.eye(n, k=1)),
            "diagonal": (0.09 + 0.05 * eye, 0.68 + 0.08 * eye),
            "vech": (np.diag([0.14, 0.08, 0.12]) + 0.03 * np.eye(3, k=2), np.diag([0.72, 0.68, 0.75])),
        }[form]
        values |= {f"omega_{i + 1}{j + 1}": omega[i, j] for i, j in upper}
        for name, each in (("a", a), ("b", b)):
            cells = upper if form == "diagonal" else np.ndindex(each.shape)
            values |= {f"{name}_{i + 1}{j + 1}": each[i, j] for i, j in cells}
    return tk.MgarchProcess(omega, a, b, form=form, mean=mu, **options), pd.Series(values)


def textbook(form, params, y):
    """Each period's log density, and H₁ to H_{T+1}. It shares no code with the library."""
    y, p = np.asarray(y), dict(params)
    n = y.shape[1]
    upper = np.triu_indices(n)
    m = len(upper[0])

    def vector(name):
        return np.array([p.get(f"{name}_{i + 1}", 0) for i in range(n)])

    def matrix(name, rows, columns):
        return np.array([[p.get(f"{name}_{i + 1}{j + 1}", 0) for j in range(columns)] for i in range(rows)])

    def symmetric(M):
        return np.triu(M) + np.triu(M, 1).T

    side = m if form == "vech" else n
    mu, D, omega = vector("mu"), matrix("d", n, m), symmetric(matrix("omega", n, n))
    A, B, target = (
        matrix("a", side, side),
        matrix("b", side, side),
        symmetric(matrix("rho", n, n)) + np.eye(n),
    )
    H = S = (y - mu).T @ (y - mu) / len(y)
    Q = Z = np.atleast_2d(np.corrcoef(y.T))
    a, b, terms, path = p.get("dcc_a", 0), p.get("dcc_b", 0), [], []
    for row in [*y, y[0]]:
        if form == "bekk":
            H = omega + A.T @ S @ A + B.T @ H @ B
        elif form == "diagonal":
            H = omega + symmetric(A) * S + symmetric(B) * H
        elif form == "vech":
            change = np.zeros((n, n))
            change[upper] = A @ S[upper] + B @ H[upper]
            H = omega + symmetric(change)
        else:
            h = vector("omega") + vector("alpha") * np.diag(S) + vector("beta") * np.diag(H)
            Q = (1 - a - b) * target + a * Z + b * Q
            H = np.diag(np.sqrt(h / np.diag(Q))) @ Q @ np.diag(np.sqrt(h / np.diag(Q)))
        e = row - mu - D @ H[upper] - p.get("price_of_risk", 0) * H[-1]
        S = np.outer(e, e)
        Z = S / np.sqrt(np.outer(np.diag(H), np.diag(H)))
        terms.append(-(n * np.log(2 * np.pi) + np.log(np.linalg.det(H)) + e @ np.linalg.solve(H, e)) / 2)
        path.append(H)
    return np.array(terms[:-1]), np.array(path)
