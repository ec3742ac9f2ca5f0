"""Models with many decisions and a large recourse. Node limits stand in for time."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import domsip as ds
import families
import field_families
import verify
from domsip.solve.options import Diagnostics, Options
from domsip.solve.run import best_recourse, solve_program
from solver import oracle
from solver.small_models import least_mean

generate = cache(families.generate)
SEARCHING = Diagnostics(eager_search=True)


def solve(program, **options):
    return solve_program(program, Options(polish=False, **options))


def decisions_of(solution, part):
    return sum(row["decisions"] for row in solution.statistics if row["part"] == part)


def relaxed(program):
    return replace(program, integer=np.zeros_like(program.integer))


@pytest.mark.parametrize("name", ["commitment_4_8_8_o0_s1", "network_6_20_4_8_o0"])
def test_the_root_knows_more_than_the_lp_of_the_model_as_written(name):
    program = generate(name)
    lp, optimum = oracle.optimum_by_scip(relaxed(program)), oracle.optimum_by_scip(program)
    assert lp + 0.3 * (optimum - lp) < solve(program, node_limit=1).bound <= optimum * (1 + 1e-9)


def test_a_fractional_decision_is_evaluated_in_the_model_as_written():
    program = generate("network_6_20_4_8_o0")
    half = np.full(program.first_columns, 0.2)
    found = best_recourse(program, half).outcomes
    np.testing.assert_allclose(found, oracle.outcomes_of(program, half[None])[0], 1e-7)


@pytest.mark.parametrize(
    "name",
    ["commitment_7_24_30_o2_r0.05", "commitment_7_24_30_o1_s1", "commitment_7_24_30_o2_mean"],
)
def test_the_local_search_meets_a_tight_benchmark_on_any_number_of_threads(name):
    program = generate(name)
    one, three = (solve(program, node_limit=8, threads=n, diagnostics=SEARCHING) for n in (1, 3))
    assert decisions_of(one, "local_search")
    assert not verify.fault_of(program, one.decision, one.recourse, one.objective, 2e-7)
    for field in ("objective", "bound", "nodes", "lp_solves", "decision"):
        np.testing.assert_array_equal(getattr(three, field), getattr(one, field), field)


def test_a_start_is_improved_and_leaves_the_root_its_bound():
    program = generate("commitment_7_24_30_o2_r1")
    start = field_families.reference_plan(replace(program, targets=()))
    roots = [solve(program, node_limit=1, start=plan).bound for plan in (None, start)]
    assert roots[1] >= roots[0] * (1 - 1e-4)
    found = solve(program, node_limit=8, start=start, diagnostics=SEARCHING)
    assert decisions_of(found, "start") and found.objective < 0.99 * program.objective @ start


def test_an_error_in_a_callback_ends_a_run_whose_errand_is_out():
    def fail(progress):
        if progress.nodes > 3:
            raise KeyError("mine")

    options = Options(threads=2, diagnostics=SEARCHING)
    with pytest.raises(KeyError, match="mine"):
        solve_program(generate("commitment_7_24_30_o1_s1"), options, fail)


def test_one_small_side_does_not_set_the_units_of_a_large_model():
    """Millions flow through a chain of blends, of which one has to come out at exactly 1."""
    rng, days = np.random.default_rng(0), 40
    demand = rng.uniform(1e8, 3e8, (6, days)).round()
    size = ds.Variable(nonneg=True)
    made, piped, bought = (ds.Variable(days, nonneg=True) for _ in range(3))
    rows = [made <= size, piped == 0.5 * made, piped + bought == ds.Uncertain(demand)]
    tested = ds.Variable(nonneg=True)
    rows += [0.01 * tested - 0.01 * made[0] == 1]
    day = ds.Scenario(ds.sum(made) + 5 * ds.sum(bought), rows)
    result = least_mean(ds.FirstStage(size, 20 * size), day).solve(gap=1e-7)

    def cost(capacity):
        own = np.minimum(demand, capacity / 2)
        return 20 * capacity + (2 * own + 5 * (demand - own)).sum(axis=1).mean()

    assert result.status == "optimal" and math.isfinite(result.bound)
    assert result.objective == pytest.approx(min(map(cost, 2 * demand.ravel())), rel=2e-7)


def test_the_last_unit_is_probed_as_well_as_the_first():
    """No ramp reaches the least output, so each unit runs all day or never. Neither pays."""
    units, hours = 30, 24
    on, power = ds.Variable((units, hours), boolean=True), ds.Variable((units, hours), nonneg=True)
    change = power[:, 1:] - power[:, :-1]
    rows = [power >= 10 * on, power <= 30 * on, change <= 9, change >= -9]
    rows += [ds.sum(power, axis=0) <= ds.Uncertain(np.full((2, hours), [[900.0], [901.0]]))]
    price = np.tile([-1.0, 1.0], (units, hours // 2))
    first = ds.FirstStage(on, ds.sum(ds.multiply(price, on)))
    result = least_mean(first, ds.Scenario(0 * ds.sum(power), rows)).solve(node_limit=1)
    assert result.status == "optimal" and result.objective == 0


@pytest.mark.parametrize("name", ["commitment_8_24_50_o1_s2", "commitment_7_24_50_o1_r0.05_s9"])
def test_a_benchmark_that_needs_other_units_than_the_root_s_is_met(name):
    program = generate(name)
    found = solve_program(
        program, Options(polish=False, node_limit=60), lambda now: now.objective is not None
    )
    assert not verify.fault_of(program, found.decision, found.recourse, found.objective, 2e-7)


def test_a_first_decision_from_dives_into_large_mips_has_true_costs():
    program = generate("dispersed_7_24_30_o1_r1_mean")
    options = Options(polish=False, threads=2)
    found = solve_program(program, options, lambda now: now.objective is not None)
    assert decisions_of(found, "local_search") and found.bound <= found.objective
    assert not verify.fault_of(program, found.decision, found.recourse, found.objective, 2e-7)


def test_a_scout_gives_the_dual_method_a_decision_but_no_bound():
    program = generate("dcap_2_3_3_10_o2")
    alone = solve(program, method="dual", node_limit=1)
    helped = solve(program, method="dual", node_limit=20, diagnostics=SEARCHING)
    assert alone.decision is None and decisions_of(helped, "scout") > 0
    optimum = solve(program).objective
    assert helped.nodes == 20 and helped.bound < 0.999 * optimum <= helped.objective
    outcomes = best_recourse(program, helped.decision).outcomes
    assert oracle.acceptable(outcomes, program.scenarios.probability, program.targets, 1e-7)


def test_our_own_search_of_the_equivalent_agrees_with_scip():
    program = generate("startup_3_5_3_o1_s2")
    first = Diagnostics(eager_rival=True, eager_prices=True)
    solution = solve(program, diagnostics=first)
    assert decisions_of(solution, "own_equivalent") > 0
    assert solution.objective == pytest.approx(oracle.optimum_by_scip(program), rel=1e-4)
