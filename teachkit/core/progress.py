"""A progress bar for work that turns out to be long."""

import os
import warnings
from typing import Any


def progress_bar(total: int | None, label: str, show: bool = True) -> Any:
    """A tqdm bar that appears after a second. Setting TEACHKIT_PROGRESS=0 hides every bar."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # tqdm complains in a notebook without ipywidgets
        from tqdm.auto import tqdm

    hidden = not show or os.environ.get("TEACHKIT_PROGRESS") == "0"
    return tqdm(total=total, desc=label, delay=1.0, leave=False, disable=hidden)
