"""The course's data. It is bundled, so nothing is ever downloaded.

>>> import teachkit as tk
>>> tk.datasets.load("us_macro").index[0]
Period('1959Q1', 'Q-DEC')
"""

from teachkit.datasets.bundled import describe, load, names

__all__ = ["describe", "load", "names"]
