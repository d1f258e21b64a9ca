import numpy as np
import pytest

import teachkit as tk

DATA = tk.datasets.load("us_macro")[["unemp", "tbilrate", "realgdp", "infl"]].dropna()


def test_with_sample_moments_a_projection_is_ols():
    found = tk.linear_projection(DATA.cov(ddof=0), "infl", ["tbilrate", "unemp"], mean=DATA.mean())
    fit = tk.ols("infl ~ tbilrate + unemp", DATA)
    np.testing.assert_allclose([found.intercept, *found.coefficients], fit.coef)
    assert found.mse == pytest.approx(fit.ssr / fit.nobs)
    assert found.predict(DATA.iloc[0]) == pytest.approx(fit.fitted.iloc[0])
    assert found.predict([1, 2]) == found.predict({"unemp": 2, "tbilrate": 1})
    assert f"{found.mse:.3f}" in repr(found.explain()) and f"{found.mse:.3f}" in repr(found)


@pytest.mark.parametrize("scale", [1, 1e-8, 1e8])
def test_the_factors_equal_choleskys(scale):
    cov = (DATA * [scale, 1, 1, 1 / scale]).cov()
    factors = tk.triangular_factorisation(cov)
    np.testing.assert_allclose(factors.A @ factors.D @ factors.A.T, cov)
    np.testing.assert_allclose(factors.cholesky, np.linalg.cholesky(cov))
    assert factors.D.iloc[-1, -1] == pytest.approx(tk.linear_projection(cov, "infl", DATA.columns[:3]).mse)
    assert "realgdp" in repr(factors)


def test_vec_and_vech():
    A, B, C = np.random.default_rng(0).normal(size=(3, 3, 3))
    np.testing.assert_allclose(tk.vec(A @ B @ C), np.kron(C.T, A) @ tk.vec(B))
    assert tk.vech([[1, 2, 3], [2, 4, 5], [3, 5, 6]]).tolist() == [1, 2, 3, 4, 5, 6]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: tk.vech([[1, 2], [3, 4]]), "symmetric"),
        (lambda: tk.vech(np.ones((2, 3))), "square"),
        (lambda: tk.vec([]), "empty"),
        (lambda: tk.vec([[1, np.nan]]), "missing"),
        (lambda: tk.triangular_factorisation([[1, 1], [1, 1]]), "variable 1 has no variance left"),
        (lambda: tk.linear_projection([[1, 2], [2, 1]], 0, 1), "not a covariance matrix"),
        (lambda: tk.linear_projection(DATA.cov(), "infl", "unempl"), "Did you mean 'unemp'"),
        (lambda: tk.linear_projection(DATA.cov(), "infl", "infl"), "not the target"),
        (lambda: tk.linear_projection(DATA.cov(), "infl", "unemp", mean=[1, 2]), "one number for each"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(tk.DataError, match=message):
        call()
