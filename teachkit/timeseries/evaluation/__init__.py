"""Judging forecasts on data that the model has not seen."""

PUBLIC = {
    "accuracy": ["forecast_accuracy"],
    "diebold_mariano": ["diebold_mariano_test"],
    "rolling": ["rolling_forecasts"],
}
