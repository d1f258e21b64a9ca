"""Settings for every test: one BLAS thread a worker, and nbval compares what a notebook stores."""

import importlib
import os
import sys

import pytest
from nbval.plugin import IPyNbCell

from teachkit._course.kernel import KERNEL_SETTINGS, PERSONAL_SETTINGS
from teachkit._course.tidy import lasting_outputs

# Workers and kernels inherit these.
os.environ.update(KERNEL_SETTINGS)
for setting in PERSONAL_SETTINGS:
    os.environ.pop(setting, None)
# On a new machine the first import builds a font cache and says so, which nbval would see as an output.
importlib.import_module("matplotlib.font_manager")


def pytest_configure(config: pytest.Config) -> None:
    """Stored notebooks hold no bare widget, such as a progress bar, so nbval must not expect one."""
    compare = IPyNbCell.compare_outputs

    def compare_lasting(cell: IPyNbCell, test: list, ref: list, skip_compare: tuple | None = None) -> bool:
        return compare(cell, lasting_outputs(test), ref, skip_compare)

    IPyNbCell.compare_outputs = compare_lasting
    config.add_cleanup(lambda: setattr(IPyNbCell, "compare_outputs", compare))


def pytest_runtest_teardown() -> None:
    """A figure that one test leaves open must not reach the next."""
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
