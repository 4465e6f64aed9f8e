"""Hypothesis profiles, outside data, and the rule that CI skips nothing. See docs/testing.md."""

import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from lxml import etree

pytest.register_assert_rewrite("support")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile(
    "random", settings.get_profile("seeded"), derandomize=False, print_blob=True
)
settings.load_profile("seeded")  # --hypothesis-profile is read later, and wins


def _folder(variable):
    folder = os.environ.get(variable)
    if not folder or not Path(folder).is_dir():
        pytest.skip(f"{variable} does not name a folder")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def corpora():
    """The folder of the public corpora."""
    return _folder("STANDOFF_CORPORA")


@pytest.fixture(scope="session")
def schemas():
    """The folder of the TEI schema and the DELPH-IN DTDs."""
    return _folder("STANDOFF_SCHEMAS")


@pytest.fixture(scope="session")
def schema(schemas):
    """TEI's, which takes libxml2 a long time to load."""
    return etree.RelaxNG(file=str(schemas / "tei_all.rng"))


def pytest_itemcollected(item):
    if "corpora" in item.fixturenames or "schemas" in item.fixturenames:
        item.add_marker(pytest.mark.outside_data)


class SkipsFailTheRun:
    """A run that lacks a program or a corpus must not pass for a whole one."""

    def __init__(self):
        self.has_skipped = False

    def pytest_collectreport(self, report):
        self.has_skipped |= report.skipped

    def pytest_runtest_logreport(self, report):
        self.has_skipped |= report.skipped

    def pytest_sessionfinish(self, session):
        if self.has_skipped and session.exitstatus == pytest.ExitCode.OK:
            session.exitstatus = pytest.ExitCode.TESTS_FAILED

    def pytest_terminal_summary(self, terminalreporter):
        if self.has_skipped:
            terminalreporter.write_line("CI is set, so the skipped tests fail this run.", red=True)


def pytest_configure(config):
    if os.environ.get("CI"):
        config.pluginmanager.register(SkipsFailTheRun())
