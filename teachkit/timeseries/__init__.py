"""Part II: stationary time series."""

PUBLIC = {
    "arma_process": ["ArmaProcess"],
    "autocorrelation": ["acf", "pacf"],
    "correlogram": ["correlogram"],
    "yule_walker": ["yule_walker"],
}
