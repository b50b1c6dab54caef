import os

import pytest
from hypothesis import settings

# The matrices are small, and BLAS threads only fight the other test workers for the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def need():
    """Skip a test whose outside program is missing, unless .ci/run has forbidden skipping."""

    def check(found, what):
        if not found:
            stop = pytest.fail if os.environ.get("SEM_LAB_NO_SKIPS") else pytest.skip
            stop(f"This test needs {what}.")
        return found

    return check
