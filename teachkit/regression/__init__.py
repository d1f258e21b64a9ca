"""Part I: regression."""

PUBLIC = {
    "compare": ["compare"],
    "ols": ["ols"],
    "projection": ["linear_projection"],
    "linear_restrictions": ["f_test", "wald_test"],
}
