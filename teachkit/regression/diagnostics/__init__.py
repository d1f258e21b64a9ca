"""Checks on a fitted regression."""

PUBLIC = {
    "battery": ["diagnose"],
    "breaks": ["chow_forecast_test", "chow_test"],
    "durbin_watson": ["durbin_watson_test"],
    "goldfeld_quandt": ["goldfeld_quandt_test"],
    "heteroskedasticity": ["breusch_pagan_test", "white_test"],
    "influence": ["influence"],
    "normality": ["jarque_bera_test"],
    "omitted_terms": ["breusch_godfrey_test", "reset_test"],
}
