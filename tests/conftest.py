import gc
import os
from pathlib import Path

import browsing
import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_collection_finish(session):
    if session.config.getoption("nbval", False):
        from scripts.forking import fork_kernels

        fork_kernels()
    gc.freeze()  # or every full collection would walk through all that was imported


@pytest.fixture(scope="session")
def real_data():
    """The folder with the two real data sets, which are not part of the project."""
    folder = os.environ.get("GEOCACHE_DATA", "")
    if not os.path.isdir(folder):
        pytest.skip("the real data sets are absent: set GEOCACHE_DATA to their folder")
    return Path(folder).absolute()


@pytest.fixture(scope="module")
def browser():
    if browsing.CHROMIUM is None:
        pytest.skip(browsing.NO_CHROMIUM)
    with browsing.chromium() as running:
        yield running
