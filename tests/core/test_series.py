import numpy as np
import pandas as pd
import pytest

import teachkit as tk
from teachkit.core.dates import future_dates
from teachkit.core.forecast import check_horizon, forecast_table
from teachkit.core.series import as_series, as_table

CALENDARS = {
    "years": pd.Index(np.arange(1990, 2020)),
    "censuses": pd.Index(np.arange(1720, 2020, 10)),
    "annual periods": pd.period_range("1990", periods=30, freq="Y"),
    "quarters": pd.period_range("1990Q1", periods=30, freq="Q"),
    "weekly periods": pd.period_range("1990-01-01", periods=30, freq="W"),
    **{
        name: pd.date_range("1990-01-01", periods=30, freq=name) for name in ("YE", "QS", "ME", "MS", "W-FRI")
    },
}


def series_on(index):
    return pd.Series(np.sin(np.arange(len(index))), index=index, name="gdp")


@pytest.mark.parametrize("name", CALENDARS)
def test_calendars_sort_continue_and_show_their_gaps(name):
    index = CALENDARS[name]
    series = series_on(index)
    np.testing.assert_array_equal(as_series(series.iloc[::-1]).values, series)
    assert future_dates(pd.Index(list(index[:25])), 5).equals(index[25:])
    with pytest.raises(tk.DataError, match=f"hole at {str(index[7])[:10]}"):
        as_series(series.drop(index[7]))
    with pytest.raises(tk.DataError, match="repeated"):
        as_series(series.iloc[[0, 1, 2, 2, 3]])


def test_holidays_are_no_holes_and_forecasts_skip_weekends():
    days = pd.bdate_range("2024-01-01", "2024-03-01").delete([10, 20])
    assert len(as_series(series_on(days))) == len(days)
    assert future_dates(days, 2).day_name().tolist() == ["Monday", "Tuesday"]
    assert future_dates(pd.date_range("2024-01-01", "2024-03-01"), 1).day_name().tolist() == ["Saturday"]


def test_a_weekly_quote_moved_by_a_holiday_is_no_hole():
    fridays = pd.date_range("2024-01-05", periods=13, freq="W-FRI")
    moved = fridays[:-1].append(pd.DatetimeIndex(["2024-03-28"]))
    assert len(as_series(series_on(moved))) == 13
    assert future_dates(moved, 1)[0] == pd.Timestamp("2024-04-05")


def test_missing_ends_are_trimmed_and_a_missing_middle_is_refused():
    series = series_on(CALENDARS["quarters"])
    series.iloc[[0, 1, -1]] = np.nan
    assert len(as_series(series)) == 27 and "3 rows" in as_series(series).notes[0]
    series.iloc[9] = np.nan
    with pytest.raises(tk.DataError, match=r"'gdp' has a hole.*1992Q2"):
        as_series(series)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ([], "too short"),
        ([1, 2], "too short"),
        ([2, 2, 2], "constant"),
        (np.ones((5, 2)), "one series"),
        (3, "int"),
    ],
)
def test_bad_series(data, message):
    with pytest.raises(tk.DataError, match=message):
        as_series(data)


def test_a_table_takes_its_dates_from_a_column():
    table = as_table(pd.DataFrame({"date": ["1990-03", "1990-01", "1990-02"], "a": [3, 1, 2]}))
    assert table.names == ("a",) and table.values[:, 0].tolist() == [1, 2, 3]


def test_a_forecast_is_a_dated_table_with_a_fan():
    from matplotlib.figure import Figure

    table = forecast_table(series_on(CALENDARS["quarters"]), np.zeros(4), np.ones(4), 0.9)
    assert list(table) == ["mean", "std_error", "lower", "upper"] and str(table.index[0]) == "1997Q3"
    assert table.upper.iloc[0] == pytest.approx(1.6448536)
    assert len(table.plot(Figure().subplots()).collections) == 3
    for horizon in (0, 10**9, 1.5):
        with pytest.raises(tk.DataError, match="horizon"):
            check_horizon(horizon)
