"""Order 1 with many scenarios, against sorting and enumeration."""

import itertools

import numpy as np
import pyscipopt
import pytest

import domsip as ds
from domsip.solve.options import Options
from domsip.solve.run import solve_program
from families import generate


def stock_problem(demand, points, probability, *, spill_cost=None):
    """The least stock whose cost of shortage dominates. Demand has a column for each product."""
    stock = ds.Variable(demand.shape[1], bounds=[0, 200], name="stock")
    short = ds.Variable(demand.shape[1], nonneg=True, name="short")
    cost, rows = 5 * short.sum(), [stock + short >= ds.Uncertain(demand)]
    if spill_cost is not None:
        spill = ds.Variable(demand.shape[1], nonneg=True, name="spill")
        cost += spill_cost * spill.sum()
        rows = [stock + short - spill == ds.Uncertain(demand)]
    return ds.Problem(
        ds.Minimize(stock.sum()),
        ds.FirstStage([stock]),
        ds.Scenario(cost=cost, constraints=rows),
        ds.Dominance(ds.Benchmark(points, probability), order=1),
    )


@pytest.mark.parametrize("spill_cost", [None, 0])
@pytest.mark.parametrize("scenarios", [200, 3000])
def test_ordered_scenarios_need_no_branching(scenarios, spill_cost):
    demand = np.random.default_rng(scenarios).gamma(9, 5, (scenarios, 1))
    result = stock_problem(demand, [10, 60, 900], [0.7, 0.2, 0.1], spill_cost=spill_cost).solve()
    ranked = np.sort(demand[:, 0])
    needed = max(ranked[7 * scenarios // 10 - 1] - 2, ranked[9 * scenarios // 10 - 1] - 12)
    assert result.objective == pytest.approx(needed, rel=1e-4)
    assert result.nodes == 1


@pytest.mark.parametrize("seed", range(5))
def test_a_spill_that_costs_money_undoes_the_order(seed):
    demand = np.random.default_rng(seed).uniform(20, 80, (20, 1))
    result = stock_problem(demand, [60, 900], [0.25, 0.75], spill_cost=20).solve()
    # Five demands must lie between stock - 3 and stock + 12.
    ranked = np.sort(demand[:, 0])
    stocks = [top - 12 for low, top in zip(ranked, ranked[4:], strict=False) if top - low <= 15]
    costs = [np.maximum(5 * (ranked - x), 20 * (x - ranked)).max() for x in stocks]
    assert costs[0] <= 900 and result.objective == pytest.approx(stocks[0], rel=1e-4)


@pytest.mark.parametrize("seed", range(5))
def test_a_joint_chance_constraint_agrees_with_enumeration(seed):
    demand = np.random.default_rng(seed).integers(10, 100, (40, 3)).astype(float)
    result = stock_problem(demand, [0, np.inf], [0.75, 0.25]).solve()
    candidates = np.array(list(itertools.product(*np.sort(demand, axis=0)[-11:].T)))
    covered = (demand <= candidates[:, None]).all(axis=2).sum(axis=1)
    assert result.objective == pytest.approx(candidates[covered >= 30].sum(axis=1).min(), rel=1e-4)


def least_stock_by_scip(demand, may_fail):
    model = pyscipopt.Model()
    model.hideOutput()
    stock = [model.addVar(obj=1) for _ in demand.T]
    fails = [model.addVar(vtype="B") for _ in demand]
    model.addCons(pyscipopt.quicksum(fails) <= may_fail)
    floor = np.sort(demand, axis=0)[-may_fail - 1]
    for scenario, product in np.argwhere(demand >= floor):
        need = demand[scenario, product]
        model.addCons(stock[product] + (need - floor[product]) * fails[scenario] >= need)
    model.optimize()
    return model.getObjVal()


@pytest.mark.parametrize("seed", range(3))
def test_mixing_inequalities_prove_a_joint_chance_constraint_in_a_few_nodes(seed):
    demand = np.random.default_rng(seed).uniform(10, 100, (120, 10)).round(1)
    result = stock_problem(demand, [0, np.inf], [0.9, 0.1]).solve(node_limit=100)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(least_stock_by_scip(demand, 12), rel=1e-4)


def test_scenarios_that_share_no_direction_get_no_indicators():
    solution = solve_program(generate("portfolio_8_60_o1_c10_t1"), Options())
    parts = {part["part"]: part for part in solution.statistics}
    assert solution.status == "optimal" and parts["level"]["children"]
    assert parts["new_mixing"]["calls"] and not parts["new_mixing"]["cuts"]
