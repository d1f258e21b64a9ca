"""What the audit says in words: why a row misses its level, and why a public function has no row."""

# By row. The page prints each under its table.
MISSES: dict[str, str] = {}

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
