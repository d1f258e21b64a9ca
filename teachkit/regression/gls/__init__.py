"""Errors that are not spherical: generalised least squares, and long-run variances."""

PUBLIC = {
    "ar1_errors": ["ar1_errors_ml", "cochrane_orcutt", "prais_winsten"],
    "long_run": ["homoskedastic_hac", "long_run_variance"],
    "ma1_errors": ["ma1_errors_fgls"],
    "weighted": ["fgls", "gls", "wls"],
}
