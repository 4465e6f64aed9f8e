import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def _folder(variable):
    folder = os.environ.get(variable)
    if not folder or not Path(folder).is_dir():
        pytest.skip(f"{variable} does not name a folder")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def corpora():
    """The public corpora."""
    return _folder("STANDOFF_CORPORA")


@pytest.fixture(scope="session")
def schemas():
    return _folder("STANDOFF_SCHEMAS")
