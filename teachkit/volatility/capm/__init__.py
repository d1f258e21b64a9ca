"""The capital asset pricing model, with fixed betas and with moving ones."""

PUBLIC = {
    "black": ["black_capm_test"],
    "conditional": ["conditional_capm"],
    "market_model": ["capm"],
    "sharpe_lintner": ["sharpe_lintner_test"],
}
