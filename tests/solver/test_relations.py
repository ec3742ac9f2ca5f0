"""Relations between programs that need no oracle, also on programs too large for one."""

import numpy as np
import pytest

import families
from domsip.solve.options import Options
from domsip.solve.run import solve_program
from solver import checks, generator, transforms

LARGER = "supply_3_5_30_o2", "startup_2_4_6_o2", "sslp_4_8_20_o2", "dcap_2_2_2_10_o2"


def optimum(program, **options):
    solution = solve_program(program, Options(gap=1e-6, polish=False, time_limit=120, **options))
    assert solution.status in checks.PROVED
    return solution.objective


def near(value):
    return pytest.approx(value, rel=1e-4, abs=1e-4)


@pytest.fixture(scope="module", params=[*range(200, 220), *LARGER])
def solved(request):
    name = request.param
    program = families.generate(name) if name in LARGER else generator.generate(name).plain
    return program, optimum(program)


def test_shuffling_scenarios_and_benchmark_points_changes_nothing(solved):
    program, value = solved
    assert optimum(transforms.shuffled(program, np.random.default_rng(1))) == near(value)


def test_splitting_a_scenario_changes_nothing(solved):
    program, value = solved
    assert optimum(transforms.split(program, np.random.default_rng(2))) == near(value)


@pytest.mark.parametrize("unit", [1e-4, 1e9])
def test_the_unit_of_cost_changes_nothing(solved, unit):
    program, value = solved
    assert optimum(transforms.rescaled(program, unit, unit)) / unit == near(value)


def test_a_looser_benchmark_never_hurts(solved):
    program, value = solved
    looser = optimum(transforms.loosened(program, 1.5))
    assert looser < value or looser == near(value)


def test_order_1_is_never_cheaper_than_order_2(solved):
    first, second = (optimum(transforms.at_order(solved[0], order)) for order in (1, 2))
    assert second < first or second == near(first)


def test_the_equivalent_agrees(solved):
    program, value = solved
    assert optimum(program, method="extensive") == near(value)
