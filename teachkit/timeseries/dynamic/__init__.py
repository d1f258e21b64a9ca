"""Regressions in which an effect takes time to arrive."""

PUBLIC = {
    "adl": ["adl", "partial_adjustment"],
    "common_factor": ["comfac_test"],
    "error_correction": ["ecm"],
    "shapes": ["almon_lag", "koyck_lag"],
}
