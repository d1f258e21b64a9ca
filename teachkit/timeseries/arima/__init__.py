"""ARIMA models by maximum likelihood."""

PUBLIC = {"estimate": ["arima"], "selection": ["select_arima"]}
