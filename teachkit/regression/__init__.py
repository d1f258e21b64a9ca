"""Part I: regression."""

PUBLIC = {
    "compare": ["compare"],
    "ols": ["ols"],
    "linear_restrictions": ["f_test", "wald_test"],
}
