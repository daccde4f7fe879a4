from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of other people's data, which is not part of the project."""
    if not (SHARED / "data").is_dir():
        pytest.skip("needs the third-party data in ../shared, which is not distributed with Plume")
    return SHARED
