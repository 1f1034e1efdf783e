"""Settings for the whole suite, the examples in docstrings and docs included."""

import os

import pytest
from hypothesis import HealthCheck, settings

from obnox import _jit

os.environ.setdefault("MPLBACKEND", "Agg")

# The same examples on every run. OBNOX_EXAMPLES=2000 searches longer.
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("OBNOX_EXAMPLES", 40)),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_runtest_setup():
    """Most tests are small, but should try the code that large networks get. OBNOX_PLAIN=1 tries the other way."""
    _jit._seconds_left = 5.0 if os.environ.get("OBNOX_PLAIN") else 0.0


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="fail a test that would be skipped")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and item.config.getoption("--no-skips"):
        report.outcome, report.longrepr = "failed", f"Skipped, but --no-skips was given: {report.longrepr[2]}"
    return report
