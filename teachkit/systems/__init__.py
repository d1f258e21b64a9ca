"""Part IV: systems of time series."""

PUBLIC = {"var_process": ["VarProcess"]}
