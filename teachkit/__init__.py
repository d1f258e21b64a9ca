"""The library of *Econometrics in Motion*.

>>> import teachkit as tk
>>> fit = tk.ols("foodexp ~ income", tk.datasets.load("engel"))
>>> print(round(fit.params["income"], 3))
0.485

The names of this module are the public interface. Each is imported on first use, so that
``import teachkit`` itself loads nothing heavy.
"""

from importlib import import_module as _import_module
from typing import Any as _Any

from teachkit._names import public_names as _public_names

__version__ = "0.1.0"

_HOMES = _public_names()
__all__ = ["datasets"]
__all__ += sorted(_HOMES)


def __getattr__(name: str) -> _Any:
    if name == "datasets":
        return _import_module("teachkit.datasets")
    if name not in _HOMES:
        from teachkit.core.errors import suggestion

        raise AttributeError(f"teachkit has no {name!r}.{suggestion(name, __all__)}")
    globals()[name] = value = getattr(_import_module(_HOMES[name]), name)
    return value


def __dir__() -> list[str]:
    return list(__all__)
