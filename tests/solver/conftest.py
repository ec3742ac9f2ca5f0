from functools import cache

import pytest

from solver import generator, oracle


@pytest.fixture(scope="session")
def truth():
    """A seed's case and its true optimum, worked out once for all tests."""

    @cache
    def case_and_optimum(seed):
        case = generator.generate(seed)
        return case, oracle.optimum(case.plain)

    return case_and_optimum
