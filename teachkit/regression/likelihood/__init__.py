"""Maximum likelihood, and the large-sample tests."""

PUBLIC = {
    "delta": ["delta_method"],
    "likelihood_ratio": ["lr_test"],
    "maximum": ["maximum_likelihood"],
    "score_test": ["lm_test"],
}
