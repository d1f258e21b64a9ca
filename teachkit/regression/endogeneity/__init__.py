"""Regressors that are correlated with the error: the size of the bias, and Hausman's test for it."""

PUBLIC = {
    "bias": ["attenuation_bias", "omitted_variable_bias"],
    "hausman": ["hausman_test"],
    "market": ["simultaneous_market"],
}
