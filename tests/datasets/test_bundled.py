import pandas as pd
import pytest

import teachkit as tk


@pytest.mark.parametrize("name", tk.datasets.names())
def test_each_set_loads_and_is_credited(name):
    table = tk.datasets.load(name)
    assert len(table) >= 16 and "date" not in table
    assert "Credit: " in repr(tk.datasets.describe(name))


def test_dates_become_the_index():
    first = {name: tk.datasets.load(name).index[0] for name in ("sunspots", "us_rates", "euro_fx", "dem2gbp")}
    assert list(first.values()) == [
        pd.Period("1700", "Y"),
        pd.Period("1959-01"),
        pd.Timestamp("1999-01-04"),
        1,
    ]


def test_each_load_is_a_fresh_copy():
    table = tk.datasets.load("nile")
    table["volume"] = 0
    assert tk.datasets.load("nile").volume.iloc[0] == 1120


def test_a_misspelt_name_gets_the_nearest():
    with pytest.raises(tk.DataError, match="Did you mean 'us_macro'"):
        tk.datasets.load("usmacro")
