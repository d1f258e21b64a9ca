"""Panel data: the same entities, seen in several periods."""

PUBLIC = {
    "fixed": ["effects_test", "fixed_effects"],
    "pooled": ["between_ols", "first_differences", "pooled_ols"],
    "random": ["random_effects"],
}
