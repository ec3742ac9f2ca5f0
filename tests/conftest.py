import signal
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture
def shared():
    """The folder of reference cases beside the checkout. Tests that need it skip without it."""
    if not (SHARED / "cases").is_dir():
        pytest.skip("no folder of reference cases beside the checkout")
    return SHARED


@pytest.fixture(scope="session", autouse=True)
def ctrl_c_is_heeded():
    """A background job starts with SIGINT ignored, and would hand that on to its children."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)
