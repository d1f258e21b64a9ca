"""Tests for a unit root, and the arithmetic that they share with their simulated tables."""

PUBLIC = {
    "adf": ["adf_test", "dickey_fuller_distribution"],
    "batch": ["dickey_fuller_statistics", "simulate_dickey_fuller"],
    "bubble": ["bubble_test"],
    "joint": ["dickey_fuller_f_test"],
    "kpss": ["kpss_test"],
    "order": ["integration_order"],
    "perron": ["perron_test"],
    "phillips_perron": ["phillips_perron_test"],
    "subsamples": ["recursive_adf_test", "rolling_adf_test"],
    "variance_ratio": ["variance_ratio_test"],
    "zivot_andrews": ["zivot_andrews_test"],
}
