"""Testing for clustering, and judging models of it."""

PUBLIC = {
    "arch_lm": ["arch_lm_test"],
    "losses": ["volatility_losses"],
    "pagan_schwert": ["pagan_schwert_test"],
}
