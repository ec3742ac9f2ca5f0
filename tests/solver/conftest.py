from functools import cache

import pytest

from solver import generator


@pytest.fixture(scope="session")
def truth():
    """A seed's case and its true optimum, worked out once for all tests."""
    return cache(generator.case_and_optimum)
