"""A model gives one answer however it is written: the one found by trying every decision."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose

import domsip as ds

PLANTS, GOODS = 2, 2


class Case:
    """Whole plants first; then whole lorries, sold at a random price, and a fine for shortfall."""

    def __init__(self, seed):
        rng = np.random.default_rng(seed)
        self.count = count = int(rng.integers(1, 5))
        self.demand = rng.integers(0, 9, (count, GOODS)).astype(float)
        self.output = rng.integers(0, 3, (count, GOODS, PLANTS)).astype(float)
        self.load = rng.integers(1, 4, count).astype(float)
        self.price = rng.integers(1, 9, (count, GOODS)).astype(float)
        self.probability = rng.dirichlet(np.ones(count))
        self.unit = rng.integers(1, 9, PLANTS)
        self.order, self.expected = 1 + seed % 2, seed % 3 == 0
        decisions = [np.array(x) for x in itertools.product(range(4), repeat=PLANTS) if sum(x) <= 5]
        self.outcomes = {tuple(x): self.best_outcomes(x) for x in decisions}
        rival = self.outcomes[tuple(decisions[rng.integers(len(decisions))])]
        self.benchmark = rival + rng.choice([-30, 0, 0.5, 4.5])

    def first_cost(self, lib, x):
        return self.unit @ x + 2 * lib.sum(lib.abs(x - 1))

    def second_cost(self, lib, x, lorries, demand, output, load, price):
        shortfall = lib.maximum(demand - output @ x - load * lorries, 0)
        return price @ lorries + 5 * lib.sum(shortfall) + demand[0]

    def data(self):
        return self.demand, self.output, self.load, self.price

    def best_outcomes(self, x):
        options = [np.array(y) for y in itertools.product(range(3), repeat=GOODS) if sum(y) <= 3]
        rows = zip(*self.data(), strict=True)
        recourse = [min(self.second_cost(np, x, y, *row) for y in options) for row in rows]
        return self.first_cost(np, x) + np.array(recourse)

    def optimum(self):
        def risk(costs):
            excess = costs[None, :] - self.benchmark[:, None]
            return (excess > 0 if self.order == 1 else np.maximum(excess, 0)) @ self.probability

        values = [
            costs @ self.probability if self.expected else self.unit @ x
            for x, costs in self.outcomes.items()
            if (risk(costs) <= risk(self.benchmark) + 1e-9).all()
        ]
        return min(values, default=None)

    def dominance(self, sign=1):
        return ds.Dominance(ds.Benchmark(sign * self.benchmark, self.probability), self.order)


def own_lorries():
    return ds.Variable(GOODS, integer=True, bounds=[0, 2])


def native(case, scenarios, sign=1):
    x = ds.Variable(PLANTS, integer=True, nonneg=True)
    role = "cost" if sign == 1 else "profit"

    def scenario(data, probability, y):
        amount = {role: sign * case.second_cost(ds, x, y, *data)}
        return ds.Scenario(constraints=[ds.sum(y) <= 3], probability=probability, **amount)

    limits = [x <= 3, ds.sum(x) <= 5]
    first = ds.FirstStage(x, constraints=limits, **{role: sign * case.first_cost(ds, x)})
    stages = scenarios(scenario)
    mean = ds.expectation([first.cost + stage.cost for stage in stages])
    goal = mean if case.expected else case.unit @ x
    objective = ds.Minimize(goal) if sign == 1 else ds.Maximize(-goal)
    return ds.Problem(objective, first, stages, case.dominance(sign)), x, sign


def vectorised(case, sign=1):
    data = [ds.Uncertain(samples) for samples in case.data()]
    return native(case, lambda make: [make(data, case.probability, own_lorries())], sign)


def as_profits(case):
    return vectorised(case, sign=-1)


def listed(case, recourse=own_lorries):
    rows = list(zip(*case.data(), case.probability, strict=True))
    return native(case, lambda make: [make(row[:-1], row[-1], recourse()) for row in rows])


def listed_with_shared_recourse(case):
    shared = own_lorries()
    return listed(case, lambda: shared)


def in_cvxpy(case, dpp=True):
    cp = pytest.importorskip("cvxpy")
    x, y = cp.Variable(PLANTS, integer=True), cp.Variable(GOODS, integer=True)
    parameters = [cp.Parameter(samples.shape[1:]) for samples in case.data()]
    one = cp.Parameter(nonneg=True)
    data = [parameter if dpp else one * parameter for parameter in parameters]
    cost = case.first_cost(cp, x) + case.second_cost(cp, x, y, *data)
    limits = [x >= 0, x <= 3, cp.sum(x) <= 5, y >= 0, y <= 2, cp.sum(y) <= 3]
    model = cp.Problem(cp.Minimize(cost), limits)
    assert model.is_dpp() == dpp
    scenarios = dict(zip(parameters, case.data(), strict=True))
    if not dpp:
        scenarios[one] = np.ones(case.count)
    objective = None if case.expected else cp.Minimize(case.unit @ x)
    problem = ds.from_cvxpy(
        model, [x], scenarios, case.dominance(), probability=case.probability, objective=objective
    )
    return problem, x, 1


def in_cvxpy_without_dpp(case):
    return in_cvxpy(case, dpp=False)


@pytest.mark.parametrize(
    "write",
    [vectorised, as_profits, listed, listed_with_shared_recourse, in_cvxpy, in_cvxpy_without_dpp],
)
def test_every_way_of_writing_gives_the_enumerated_optimum(write):
    statuses = set()
    for seed in range(18):
        case = Case(seed)
        problem, x, sign = write(case)
        result, optimum = problem.solve(gap=0, threads=1), case.optimum()
        statuses.add(result.status)
        if optimum is None:
            assert (result.status, x.value) == ("infeasible", None), seed
            continue
        assert result.status == "optimal", seed
        assert sign * result.objective == pytest.approx(optimum, abs=1e-5), seed
        assert_allclose(sign * result.outcomes, case.outcomes[tuple(x.value)], atol=1e-5)
    assert statuses == {"optimal", "infeasible"}
