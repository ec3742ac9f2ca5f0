"""The programs that models become."""

from dataclasses import replace

import numpy as np
from numpy.testing import assert_allclose

import domsip as ds
from domsip.model.lowering.names import distinct
from domsip.program import Slot
from domsip.solve.solution import Solution


def lower(first, scenarios, objective=None, dominance=None):
    return ds.Problem(objective or ds.Minimize(first.cost), first, scenarios, dominance)._program()


def random_entries(program):
    scenarios = program.scenarios
    places = zip(scenarios.slot, scenarios.row, scenarios.column, strict=True)
    return {
        place: values.tolist() for place, values in zip(places, scenarios.values.T, strict=True)
    }


def test_uncertain_data_reach_every_kind_of_slot():
    x, y = ds.Variable(name="x"), ds.Variable(2, name="y")
    u = ds.Uncertain([1.0, 2.0])
    constraints = [u * x + y[0] <= 3 * u, x + u * u * y[1] >= u, x + y[1] == u + 1]
    constraints += [y[0] >= -u, 2 * y[1] <= u]
    program = lower(ds.FirstStage(x, x), ds.Scenario(u * (x + 5 * y[1] + 7), constraints))
    assert random_entries(program) == {
        (Slot.MATRIX, 0, 0): [1, 2],
        (Slot.MATRIX, 1, 2): [1, 4],
        (Slot.COST, -1, 0): [2, 3],
        (Slot.COST, -1, 2): [5, 10],
        (Slot.COST_OFFSET, -1, -1): [7, 14],
        (Slot.ROW_UPPER, 0, -1): [3, 6],
        (Slot.ROW_LOWER, 1, -1): [1, 2],
        (Slot.ROW_BOTH, 2, -1): [2, 3],
        (Slot.COLUMN_LOWER, -1, 1): [-1, -2],
        (Slot.COLUMN_UPPER, -1, 2): [0.5, 1],
    }
    assert program.column_names == ["x", "y[0]", "y[1]"]


def test_data_that_are_the_same_everywhere_are_not_random():
    x, y = ds.Variable(2), ds.Variable(2)
    samples = np.array([[5.0, 1], [5, 2], [5, 3]])
    vectorised = ds.Scenario(ds.sum(y), [x + y >= ds.Uncertain(samples)])
    listed = [ds.Scenario(ds.sum(y), [x + y >= row]) for row in samples]
    for scenarios in (vectorised, listed):
        program = lower(ds.FirstStage(x), scenarios)
        assert random_entries(program) == {(Slot.ROW_LOWER, 1, -1): [1, 2, 3]}
        assert program.row_lower[0] == 5


def test_rows_of_one_variable_become_bounds():
    x, n = ds.Variable(3, nonneg=True), ds.Variable(integer=True)
    constraints = [x <= [4, np.inf, 6], -2 * x[0] >= -6, x[2] == 1, 0.1 * n <= 0.3, n >= 0.5]
    constraints += [0 * n <= 1, ds.sum(x) <= np.inf]
    program = lower(ds.FirstStage([x, n], constraints=constraints), ds.Scenario())
    assert program.matrix.shape == (0, 4)
    assert program.column_lower.tolist() == [0, 0, 1, 1]
    assert program.column_upper.tolist() == [3, np.inf, 1, 3]


def test_rows_that_cannot_hold_stay_rows():
    x, y = ds.Variable(nonneg=True), ds.Variable(nonneg=True)
    first = ds.FirstStage(x, constraints=[x <= -1, False])
    program = lower(first, ds.Scenario(y, [y <= ds.Uncertain([1, -1]), x <= 5]))
    assert program.row_names == ["first_0", "first_1", "scenario_0", "scenario_1"]
    assert (program.column_lower <= program.column_upper).all()


def test_scenarios_with_their_own_variables_share_columns_and_rows():
    x = ds.Variable()
    scenarios = []
    for number in range(60):
        y = ds.Variable(1 + number % 3, nonneg=True, name=f"y{number}")
        on = ds.Variable(boolean=True, name="on")
        cost = ds.sum(y) + on + ds.pos(number - x)
        scenarios.append(ds.Scenario(cost, [y <= 9 * on, x + ds.sum(y) >= number]))
    program = lower(ds.FirstStage(x), scenarios)
    assert (program.first_columns, program.second_columns) == (1, 5)
    assert program.second_rows <= 6
    assert program.integer.sum() == 1


def test_the_expectation_becomes_a_weight_and_first_stage_terms():
    x, y = ds.Variable(2), ds.Variable(nonneg=True)
    price = ds.Uncertain([[1.0, 0], [3, 0]])
    first = ds.FirstStage(x, cost=[0, 10] @ x + 4)
    scenario = ds.Scenario(price @ x + 2 * y, probability=[0.25, 0.75])
    whole = lower(first, scenario, ds.Minimize(ds.expectation(first.cost + scenario.cost)))
    assert (whole.expectation_weight, whole.objective_offset) == (1, 0)
    assert whole.objective.tolist() == [0, 0]
    mixed = lower(first, scenario, ds.Minimize(first.cost + ds.expectation(scenario.cost) / 2))
    assert (mixed.expectation_weight, mixed.objective_offset) == (0.5, 2)
    assert mixed.objective.tolist() == [0, 5]
    for mean in (ds.expectation(price @ x), ds.expectation(price) @ x):
        linear = lower(first, scenario, ds.Maximize(mean))
        assert (linear.expectation_weight, linear.objective_sign) == (0, -1)
        assert linear.objective.tolist() == [-2.5, 0]


def test_profits_are_negated_once():
    x = ds.Variable()
    dominance = [ds.Dominance(ds.Benchmark([3, 1], [0.2, 0.8]), order) for order in (1, 2)]
    program = lower(ds.FirstStage(x), ds.Scenario(profit=2 * x + 1), None, dominance)
    assert (program.outcome_sign, program.objective_sign) == (-1, 1)
    assert (program.cost.tolist(), program.cost_offset) == ([-2], -1)
    assert [(t.values.tolist(), t.order) for t in program.targets] == [([-3, -1], 1), ([-3, -1], 2)]


def test_a_certain_maximum_in_a_scenario_cost_needs_no_recourse():
    x = ds.Variable(2)
    scenario = ds.Scenario(ds.Uncertain(np.eye(2)) @ x + ds.sum(ds.abs(x - 0.5)))
    assert lower(ds.FirstStage(x), scenario).second_columns == 0


def test_slack_of_helpers_is_taken_out_of_a_solution():
    x = ds.Variable()
    fee = ds.pos(x - 1)
    first, scenario = ds.FirstStage(x, 3 * fee), ds.Scenario(ds.Uncertain([1.0, 2.0]) * fee)
    lowered = ds.Problem(ds.Minimize(first.cost), first, scenario)._lower()
    blank = Solution(**dict.fromkeys(Solution.__dataclass_fields__))
    slack = replace(
        blank, decision=np.array([3.0, 10]), outcomes=np.array([40.0, 50]), objective=30, bound=1
    )
    true = lowered.without_slack(slack)
    assert_allclose(true.decision, [3, 2])
    assert_allclose(true.outcomes, [8, 10])
    assert (true.objective, true.bound) == (6, 1)


def test_names_are_made_distinct():
    assert distinct(["a", "a", "a_2", "a"]) == ["a", "a_3", "a_2", "a_4"]
