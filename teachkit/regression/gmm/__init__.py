"""The generalised method of moments, nonlinear least squares, and tests of moment conditions."""

PUBLIC = {
    "linear": ["linear_gmm"],
    "nls": ["nls"],
    "nonlinear": ["gmm"],
    "overidentification": ["c_test", "j_test"],
}
