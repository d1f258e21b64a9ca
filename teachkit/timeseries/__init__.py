"""Part II: stationary time series."""

PUBLIC = {
    "arma_process": ["ArmaProcess"],
    "autocorrelation": ["acf", "pacf"],
    "correlogram": ["correlogram"],
    "portmanteau": ["box_pierce_test", "ljung_box_test"],
    "yule_walker": ["yule_walker"],
}
