"""Stochastic and deterministic trends, and what they do to a regression."""

PUBLIC = {
    "detrending": ["detrend"],
    "paths": ["brownian_motion", "random_walk"],
    "spurious": ["spurious_regression"],
}
