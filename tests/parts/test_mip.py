"""Our own branch and cut, against enumeration and SciPy's solver."""

import itertools
import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from parts.bindings import bound
from parts.test_linear import Model, random_model


def model_of(columns, rows):
    """From (cost, upper, integer) and ({column: entry}, lower, upper)."""
    cost, upper, integer = np.array(columns, dtype=float).T
    matrix = np.zeros((len(rows), len(columns)))
    for i, (entries, _, _) in enumerate(rows):
        matrix[i, list(entries)] = list(entries.values())
    sides = np.array([row[1:] for row in rows], dtype=float).T
    return Model(cost, np.zeros(len(upper)), upper, integer > 0, matrix, *sides)


def lots(rng, size):
    """Production with set-ups, a least lot and stock, whose cuts are flow covers along paths."""
    columns, rows = [], []
    for period in range(size):
        on, made, stock = 3 * period + np.arange(3)
        columns += [(rng.integers(5, 40), 1, 1), (rng.integers(1, 4), math.inf, 0)]
        columns += [(rng.random(), rng.choice([6, math.inf]), 0)]
        demand = round(rng.uniform(0, 7), 1)
        before = {stock - 3: rng.choice([1, 0.9])} if period else {}
        rows += [({made: 1, stock: -1} | before, demand, rng.choice([demand, math.inf]))]
        rows += [({made: 1, on: -rng.choice([9, 100])}, -math.inf, 0)]
        rows += [({made: 1, on: -rng.integers(0, 4)}, 0, math.inf)]
    return model_of(columns, rows)


def assignment(rng, size):
    """Jobs in knapsacks with a price on overflow, which is what tabu search is for."""
    weights = rng.integers(1, 15, (size, 2 + size // 6))
    gains = weights + rng.integers(0, rng.choice([1, 4]), weights.shape)
    place = np.arange(weights.size).reshape(weights.shape)
    columns = [(-gain, 1, 1) for gain in gains.flat]
    rows = [(dict.fromkeys(job, 1), rng.choice([1, 1, 0]), 1) for job in place]
    for jobs, weight in zip(place.T, weights.T, strict=True):
        entries = dict(zip(jobs, weight, strict=True)) | {len(columns): -1}
        rows.append((entries, -math.inf, weight.sum() // weights.shape[1]))
        columns.append((rng.choice([2, 50]), math.inf, 0))
    return model_of(columns, rows)


def tools(rng, size):
    """Loads that equations define, on tools that are bought whole. Such columns are eliminated."""
    columns = [(-rng.integers(3, 9), rng.integers(2, 9), 0) for _ in range(3)]
    rows = []
    for _ in range(size // 2):
        bought, idle = len(columns), len(columns) + 1
        columns += [(rng.integers(1, 9), 3, 1), (0, rng.choice([4, math.inf]), 0)]
        used = {bought: -rng.integers(4, 12), idle: rng.choice([1, 2, -1], p=[0.5, 0.4, 0.1])}
        for _ in range(2):
            load = len(columns)
            columns.append((0, rng.choice([6, math.inf]), 0))
            made = dict(enumerate(rng.choice([0, -1, -0.5, 0.3], 3, p=[0.3, 0.3, 0.3, 0.1])))
            rows.append((made | {load: rng.choice([1, 2])}, *[rng.choice([0, 0, 1, -1])] * 2))
            used[load] = rng.integers(1, 3)
        rows.append((used, *[rng.integers(0, 5)] * 2))
    return model_of(columns, rows)


def knapsacks(rng, size):
    """Gains close to the weights, so that a thorough search takes detours and restarts."""
    weights = rng.integers(1, 1000, (4, size))
    gains = weights.mean(axis=0) + rng.integers(0, 200, size)
    rows = [(dict(enumerate(weight)), -math.inf, weight.sum() // 2) for weight in weights]
    return model_of([(-gain, 1, 1) for gain in gains], rows)


def unstructured(rng, size):
    """General integers of either sign, ranges, equations and free columns."""
    model = random_model(rng, size, size + 2, 0.15)
    model.integer[: 1 + size // 2] = True
    model.lower[model.integer] = model.lower[model.integer].clip(-3)
    model.upper[model.integer] = model.upper[model.integer].clip(max=3)
    model.row_upper += rng.choice([0, 0.5, 0.3], size)
    return model


@pytest.mark.parametrize("sparse", [False, True], ids=["dense", "sparse"])
@pytest.mark.parametrize("family", [lots, assignment, unstructured])
def test_no_cut_excludes_a_solution(family, sparse):
    seen = Counter()
    for seed in range(8 if family is assignment else 40):
        model = family(np.random.default_rng(seed), 3)
        cuts = bound.cuts_of_mip(model, sparse)
        ranges = [np.arange(a, b + 1) for a, b in np.c_[model.lower, model.upper][model.integer]]
        for whole in itertools.product(*ranges) if cuts else ():
            lower, upper = model.lower.copy(), model.upper.copy()
            lower[model.integer] = upper[model.integer] = whole
            for entries, limit in cuts:
                worst = replace(model, cost=-entries, lower=lower, upper=upper).solve_lp()
                if worst.status == 2:
                    break
                assert worst.status == 0 and -worst.fun <= limit + 1e-9, seed
                seen["tight"] += -worst.fun > limit - 1e-9
    assert seen["tight"] >= 5


def solve_by_scipy(model):
    return milp(
        model.cost,
        constraints=LinearConstraint(model.matrix, model.row_lower, model.row_upper),
        bounds=Bounds(model.lower, model.upper),
        integrality=model.integer,
        options={"mip_rel_gap": 0, "presolve": False},
    )


@pytest.mark.parametrize("family", [lots, assignment, tools, unstructured])
def test_branch_and_cut_proves_the_optimum(family, seeds=range(60)):
    solved = 0
    for seed in seeds:
        rng = np.random.default_rng(seed)
        model = family(rng, rng.integers(4, 13 if family is assignment else 20))
        truth = solve_by_scipy(model)
        if truth.status not in (0, 2):
            continue
        optimum = truth.fun if truth.status == 0 else math.inf
        for thorough in False, True:
            least, value, x = bound.branch_and_bound(model, thorough, sparse=seed % 2 == 0)
            assert [least, value] == pytest.approx([optimum] * 2, abs=1e-4), seed
            if truth.status == 0:
                assert model.holds(x) and model.cost @ x == pytest.approx(value), seed
        solved += truth.status == 0
    assert solved >= len(seeds) / 4


@pytest.mark.parametrize("seed", [1, 2])
def test_worse_solutions_on_the_way_spoil_neither_answer_nor_bound(seed):
    model = knapsacks(np.random.default_rng(seed), 32)
    least, value, x = bound.branch_and_bound(model, thorough=True)
    assert [least, value] == pytest.approx([solve_by_scipy(model).fun] * 2, abs=1e-4)
    assert model.holds(x) and model.cost @ x == pytest.approx(value)
