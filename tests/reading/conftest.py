from pathlib import Path

import pandas as pd
import pytest

DATASETS = Path(__file__).parents[2] / "datasets"


@pytest.fixture(scope="session")
def datasets():
    return DATASETS


@pytest.fixture
def kmenta():
    return pd.read_csv(DATASETS / "kmenta.csv")
