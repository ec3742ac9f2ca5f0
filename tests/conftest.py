from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture
def shared():
    """The folder of reference cases beside the checkout. Tests that need it skip without it."""
    if not (SHARED / "cases").is_dir():
        pytest.skip("no folder of reference cases beside the checkout")
    return SHARED
