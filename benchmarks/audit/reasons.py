"""What the audit says in words: why a row misses its level, and why a public function has no row."""

# By row. The page prints each under its table.
MISSES = {
    "iv:weak": (
        "The first-stage F is still only about 23 in the large sample. Staiger and Stock's weak-instrument "
        "limit gives 92.6% for this design. What counts is the instruments' strength, and not n itself."
    ),
    "phillips_perron_test:ma": (
        "The default six lags put the long-run variance at 0.39 when it is 0.25, so the correction is too "
        "small. With six lags the rate would stay near 13% however long the series, and a thousand "
        "observations are far from even that limit. Schwert reported this weakness in 1989."
    ),
    "kpss_test:ar": (
        "The default six lags, with their falling weights, capture 81% of this series' long-run variance. "
        "The statistic is too large by the inverse of that share, which predicts a rate of 8.5%."
    ),
    "pagan_schwert_test": (
        "The test treats the variances as known, but they were chosen to fit these same squared returns. "
        "Fitting all but forces the intercept to 0 and the slope to 1, so passing on the fitted sample "
        "says next to nothing. Later data, chosen with `last=`, avoid this fault."
    ),
    "garch:igarch": (
        "By convention the recursion starts from the mean squared return. Under IGARCH that mean has no "
        "finite limit and is usually far above the first day's variance, so α comes out too large, to forget "
        "it sooner. The next row gives `start_variance=` the mean of the first 20 squares."
    ),
}

NO_ROW = {
    "it reports tests that have rows of their own": "diagnose integration_order",
    "it chooses a model, and gives no test or interval": "select_arima select_var_lags",
    "it gives estimates without a test or an interval": """
        acf pacf attenuation_bias omitted_variable_bias canonical_correlations co_persistence detrend
        forecast_accuracy hamilton_filter influence long_run_variance news_impact rolling_forecasts
        volatility_losses dickey_fuller_statistics""",
    "it is a null distribution, audited through its tests": """
        dickey_fuller_distribution engle_granger_distribution johansen_distribution""",
    "it simulates": """
        brownian_motion monte_carlo random_walk simulate_dickey_fuller simulate_johansen
        simultaneous_market spurious_regression""",
    "it is algebra": "linear_projection triangular_factorisation vec vech",
    "it reads, shows or teaches": """
        assigned_question compare course_style explore mark_answer read_table show time_axis walkthrough""",
}
