"""Series that wander together: one equation at a time."""

PUBLIC = {
    "residual_tests": [
        "crdw_test",
        "engle_granger_distribution",
        "engle_granger_test",
        "phillips_ouliaris_test",
    ],
    "steps": ["engle_granger", "engle_granger_yoo"],
}
