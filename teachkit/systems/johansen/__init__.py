"""Cointegration in a system: Johansen's maximum-likelihood method."""

PUBLIC = {
    "canonical": ["canonical_correlations"],
    "rank_tests": ["johansen"],
    "restrictions": ["alpha_restriction_test", "beta_restriction_test"],
    "simulation": ["johansen_distribution", "simulate_johansen"],
    "vecm": ["vecm"],
}
