"""Priors, posteriors and Gibbs samplers."""

PUBLIC = {
    "autoregression": ["gibbs_autoregression"],
    "conjugate": ["normal_posterior", "variance_posterior"],
    "regression": ["gibbs_regression"],
    "switching": ["gibbs_markov_switching"],
}
