"""What the measures make of given outcomes."""

import math
from dataclasses import replace

import numpy as np
import pytest

from domsip.program import RiskTerm
from parts.bindings import bound
from parts.test_cuts import program_on_grid


@pytest.mark.parametrize("gain", [-1e15, -math.inf])
def test_an_outcome_that_the_measure_ignores_explains_no_gap(gain):
    program = replace(program_on_grid(np.full(3, 1 / 3)), terms=(RiskTerm("worst", weight=1.0),))
    assert bound.size_of_objective(program, [3, gain, -2]) == 3
