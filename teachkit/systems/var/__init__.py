"""Vector autoregressions: estimation, the choice of lags, and checks."""

PUBLIC = {
    "cross_equation": ["cross_equation_test"],
    "estimate": ["var"],
    "lag_choice": ["select_var_lags", "var_lag_test"],
    "residual_checks": ["var_arch_test", "var_normality_test", "var_portmanteau_test"],
}
