import pandas as pd
import pytest

import ranz
from server import serving


@pytest.fixture(scope="session")
def table():
    rows = range(40_000)
    return pd.DataFrame({"row": rows, "square": [row * row % 9973 for row in rows], "unit": "m"})


@pytest.fixture
def csv_archive(table, tmp_path):
    path = tmp_path / "big.csv.ranz"
    path.write_bytes(ranz.compress(table.to_csv(index=False).encode(), block_size=8192))
    return path


@pytest.fixture
def server():
    with serving() as server:
        yield server
