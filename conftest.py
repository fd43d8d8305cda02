"""Settings for every test, the chapters included."""

import gc
import os
import warnings

import pytest

pytest_plugins = ["nbval_reuse", "pytester"]

os.environ["CRMLIB_BUILD"] = "1"  # the chapters' claims are strict, as in the build
gc.set_threshold(50_000)  # at the usual 700 new objects, a twentieth of some tests' time goes on the search

# The workers take whole files in turn, and finish together only if the long ones come first.
LONGEST_FIRST = (
    "tests/site/test_site_kernel",
    "tests/site/",
    "tests/real/",
    "tests/core/test_solver",
    "tests/datasets/",
    "tests/coursework/",
    "tests/package/",
    "tests/book/",
    "tests/sweeps/",
    "tests/core/",
    "tests/reading/",
    "tests/adequacy/",
    "tests/calibration/",
    "chapters/",
    "",
)


def clear_garbage() -> None:
    """Collect it, and spare later collections the search through all that is left: mostly imported code."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ResourceWarning)
        gc.collect()
    gc.freeze()


def pytest_collection_modifyitems(items: list[pytest.Item]) -> None:
    items.sort(key=lambda item: [item.nodeid.startswith(start) for start in LONGEST_FIRST].index(True))


def pytest_collection_finish() -> None:
    clear_garbage()


@pytest.hookimpl(trylast=True)
def pytest_runtest_teardown(item: pytest.Item, nextitem: pytest.Item | None) -> None:
    """Kernels and clusters leave event loops behind, whose warnings would fall on some later, strict test."""
    if nextitem is None or nextitem.path != item.path:
        clear_garbage()
