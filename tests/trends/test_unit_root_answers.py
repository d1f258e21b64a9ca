"""The answer key, other programs and published results."""

import numpy as np
import pytest

import teachkit as tk
from tests.support import check_case

MACRO = tk.datasets.load("us_macro")
LEVELS = tk.datasets.load("nelson_plosser")
NELSON_PLOSSER = np.log(LEVELS).assign(bond_yield=LEVELS["bond_yield"])
GNP = NELSON_PLOSSER["real_gnp"]


@pytest.mark.parametrize(
    ("case", "y", "options"),
    [
        ("adf_fixed_trend", GNP, {"trend": "ct", "lags": 1}),
        ("adf_fixed_constant", MACRO["tbilrate"], {"lags": 4}),
        ("adf_fixed_none", MACRO["realint"], {"trend": "n", "lags": 2}),
        ("adf_aic", MACRO["unemp"], {"lags": "aic", "max_lags": 12}),
        ("adf_bic", 100 * np.log(MACRO["realgdp"]), {"trend": "ct", "lags": "bic", "max_lags": 12}),
    ],
)
def test_adf_key(case, y, options):
    test = tk.adf_test(y, **options)
    check_case(
        case,
        stat=test.statistic,
        stat_p=tk.adf_test(y, **options, asymptotic=True).pvalue,
        lags=test.lags,
        nobs=test.nobs,
        critical_1_5_10=[test.critical_values[level] for level in (0.01, 0.05, 0.10)],
    )


def test_phillips_perron_key():
    def run(**options):
        return tk.phillips_perron_test(MACRO["tbilrate"], lags=4, asymptotic=True, **options)

    check_case(
        "phillips_perron",
        z_tau=run().statistic,
        z_tau_p=run().pvalue,
        z_alpha=run(statistic="coefficient").statistic,
        z_tau_ct=run(trend="ct").statistic,
        z_alpha_ct=run(trend="ct", statistic="coefficient").statistic,
    )


def test_kpss_key():
    level, trend = (tk.kpss_test(GNP, trend=trend, lags=8).statistic for trend in ("c", "ct"))
    check_case("kpss_gnp", level=level, trend=trend)


def test_variance_ratio_key():
    y = np.log(tk.datasets.load("eustockmarkets")["ftse"])
    plain, robust = (tk.variance_ratio_test(y, horizon=5, robust=robust) for robust in (False, True))
    check_case("variance_ratio", ratio=plain.ratio, z=plain.statistic, z_robust=robust.statistic)


def test_zivot_andrews_key():
    level, both = (tk.zivot_andrews_test(GNP, kind=kind, lags=8) for kind in ("level", "both"))
    check_case(
        "zivot_andrews",
        stat=level.statistic,
        last_year_before_break=level.break_after.year,
        stat_both=both.statistic,
    )


def test_joint_tests_and_a_break_in_slope_against_urca():
    # R urca 1.3-3: ur.df and ur.za with two lags
    for kind, want in {"phi1": 2.497284506, "phi2": 4.885406522, "phi3": 4.474840438}.items():
        assert tk.dickey_fuller_f_test(GNP, kind=kind, lags=2).statistic == pytest.approx(want)
    assert tk.zivot_andrews_test(GNP, kind="slope", lags=2).statistic == pytest.approx(-4.079047232)


@pytest.mark.parametrize(
    ("column", "lags", "statistic"),
    [("tbilrate", 7, -2.03857911), ("unemp", 9, -2.53645847), ("realint", 4, -2.76072348)],
)
def test_general_to_specific_against_arch(column, lags, statistic):
    test = tk.adf_test(MACRO[column], lags="t-stat", max_lags=10)  # arch 9.0.0
    assert (test.lags, test.statistic) == (lags, pytest.approx(statistic))


def test_nelson_and_plosser_reject_for_unemployment_alone():
    lags = dict(zip(NELSON_PLOSSER, [1, 1, 1, 5, 2, 3, 1, 3, 2, 1, 1, 0, 2, 2], strict=True))
    rejected = [
        name for name, k in lags.items() if tk.adf_test(NELSON_PLOSSER[name], trend="ct", lags=k).reject()
    ]
    assert rejected == ["unemployment"]


@pytest.mark.parametrize(
    ("column", "kind", "lags", "statistic"),
    [
        ("real_gnp", "level", 8, -5.03),
        ("cpi", "level", 2, -1.28),
        ("real_wages", "both", 8, -4.28),
        ("stock_prices", "both", 1, -4.87),
    ],
)
def test_perron_regressions_against_statsmodels(column, kind, lags, statistic):
    test = tk.perron_test(NELSON_PLOSSER[column], break_after=1929, kind=kind, lags=lags)
    assert test.statistic == pytest.approx(statistic, abs=0.005)  # statsmodels 0.15.0 OLS, two decimals
