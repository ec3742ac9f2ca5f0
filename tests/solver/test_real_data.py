"""Small models with the big-M's, penalties and units of real ones, and answers known by hand."""

import itertools
import math

import numpy as np
import pytest

import domsip as ds
from solver.small_models import assert_no_lie, assert_optimal, least_mean, methods, padding

big_ms = pytest.mark.parametrize("big", [1e6, 1e8, 1e9, 1e10])
penalties = pytest.mark.parametrize("penalty", [1e8, 1e11, 1e14])


@methods
@pytest.mark.parametrize(("steep", "most"), [(68, 12), (45, 9), (30, 7)])
def test_presolve_keeps_an_optimum_behind_implied_bounds(method, steep, most):
    idle, part = ds.Variable(bounds=[0, 1]), ds.Variable(nonneg=True)
    vans, whole = ds.Variable(integer=True), ds.Variable(integer=True)
    total = ds.Variable(integer=True, nonneg=True)
    cost, rows = padding(vans)
    rows += [vans >= part, whole + part == total, steep * part + total <= most]
    first, scenario = ds.FirstStage(idle, idle), ds.Scenario(7 * vans + cost, rows)
    assert_optimal(least_mean(first, scenario).solve(method=method), 0)
    capped = least_mean(first, scenario, ds.Dominance(ds.Benchmark([3])))
    assert_optimal(capped.solve(method=method), 0)


@methods
def test_large_values_and_equations_are_not_taken_for_infeasible(method):
    idle, count = ds.Variable(bounds=[0, 1]), ds.Variable(integer=True, nonneg=True)
    free, (one, other) = ds.Variable(), ds.Variable(2, bounds=[0, 1e7])
    cost, rows = padding(one)
    rows += [90 * free - 3 * one + 90 * count == 537, free - 45 * one - count + 17 * other == -28]
    rows += [2 * count + other - free - one >= -4, free + other <= 6]
    scenario = ds.Scenario(4 * free - one - 2 * count - 3 * other + cost, rows)
    # With `other` at its bound and `one` as small as whole counts allow, from the two equations.
    counts = np.arange(85_000_005, 85_000_030)
    ones = (537 / 90 + 28 + 17e7 - 2 * counts) / (45 - 1 / 30)
    frees = (537 + 3 * ones) / 90 - counts
    right = (4 * frees - ones - 2 * counts - 3e7)[ones >= 0].min()
    assert_optimal(least_mean(ds.FirstStage(idle, idle), scenario).solve(method=method), right)


@methods
@big_ms
@pytest.mark.parametrize("bounded", [True, False])
def test_a_big_m_does_not_drown_a_proof_of_infeasibility(method, big, bounded):
    x, free = ds.Variable(bounds=[0, 10] if bounded else None), ds.Variable()
    on, crates = ds.Variable(boolean=True), ds.Variable(integer=True, bounds=[0, 30])
    hidden = [x + free >= 0, x - free >= 0]  # x >= 0, though no single row says so
    first = ds.FirstStage([x, free, on], 5 * x + 900 * (1 - on), hidden)
    scenario = ds.Scenario(7 * crates, [x + crates >= 0.75 - big * (1 - on), on + crates >= -2])
    problem = least_mean(first, scenario, ds.Dominance(ds.Benchmark([4])))
    assert_optimal(problem.solve(method=method), 3.75)


@methods
@big_ms
def test_a_big_m_does_not_widen_what_a_split_leaves_out(method, big):
    x, on = ds.Variable(bounds=[0, 10]), ds.Variable(boolean=True)
    crates, demand = ds.Variable(integer=True, bounds=[0, 30]), np.array([0.41, 2.87, 1.62])
    first = ds.FirstStage([x, on], 3 * x + 900 * (1 - on))
    scenario = ds.Scenario(5 * crates, [x + crates >= ds.Uncertain(demand) - big * (1 - on)])
    jumps = (demand[:, None] - np.arange(4)).clip(0).reshape(-1, 1)
    costs = 3 * jumps + 5 * np.ceil(demand - jumps - 1e-12).clip(0)
    right = costs.mean(axis=1)[costs.max(axis=1) <= 11].min()
    problem = least_mean(first, scenario, ds.Dominance(ds.Benchmark([11])))
    assert_optimal(problem.solve(method=method), right)


@methods
@big_ms
def test_the_digits_that_a_big_m_takes_from_its_side_do_not_break_a_tie(method, big):
    for need in (0.1, 0.3, 0.7, 2.9):
        x, on = ds.Variable(bounds=[0, need]), ds.Variable(boolean=True)
        first = ds.FirstStage([x, on], x + 50 * (1 - on))
        problem = least_mean(first, ds.Scenario(0, [x >= need - big * (1 - on)]))
        result = problem.solve(method=method)
        assert_optimal(result, need)
        assert problem.evaluate(result).acceptable


@methods
@big_ms
def test_a_fixed_charge_is_paid_however_large_its_big_m(method, big):
    size, build = ds.Variable(2, nonneg=True), ds.Variable(2, boolean=True)
    short = ds.Variable(nonneg=True)
    first = ds.FirstStage([size, build], [2, 1] @ size + [10, 30] @ build, [size <= big * build])
    scenario = ds.Scenario(9 * short, [ds.sum(size) + short >= ds.Uncertain([4, 8, 12])])
    problem = least_mean(first, scenario)
    assert_optimal(problem.solve(method=method), 34)
    # A start far beyond all need is no worse for being cut down, and is evaluated as it stands.
    assert not problem.solve(method=method, start={size: [1e5, 0], build: [1, 0]}).notes
    evaluation = problem.evaluate({size: [1e5, 0], build: [1, 0]})
    assert evaluation.acceptable and evaluation.objective == pytest.approx(2e5 + 10)


@methods
@big_ms
def test_a_big_m_on_a_continuous_copy_of_a_switch(method, big):
    build, built = ds.Variable(2, boolean=True), ds.Variable()
    made, bought = ds.Variable(nonneg=True), ds.Variable(nonneg=True)
    first = ds.FirstStage([build, built], [20, 25] @ build, [built == ds.sum(build)])
    rows = [made <= big * built, made + bought >= ds.Uncertain([2, 6])]
    assert_optimal(least_mean(first, ds.Scenario(made + 9 * bought, rows)).solve(method=method), 24)


def gated(factors, stage, limit=None):
    """Nothing is made unless a switch is on, which reaches it through one share after another."""
    on, idle = ds.Variable(boolean=True), ds.Variable(bounds=[0, 1])
    shares = ds.Variable(len(factors), bounds=[0, limit])
    made, bought = ds.Variable(nonneg=True), ds.Variable(bounds=[0, 20])
    gates = [shares[0] <= on, *(shares[k + 1] <= m * shares[k] for k, m in enumerate(factors[:-1]))]
    rows = [made <= factors[-1] * shares[-1], made + bought >= ds.Uncertain([1, 2, 3])]
    cost = made + 4 * bought
    if stage == "second":
        scenario = ds.Scenario(7 * on + cost, gates + rows)
        return least_mean(ds.FirstStage(idle, idle), scenario), (4 + 8 + 10) / 3
    if stage == "both":
        return least_mean(ds.FirstStage(on, 7 * on), ds.Scenario(cost, gates + rows)), 8
    return least_mean(ds.FirstStage([on, shares], 7 * on, gates), ds.Scenario(cost, rows)), 8


stages = pytest.mark.parametrize("stage", ["first", "both", "second"])


@methods
@stages
@pytest.mark.parametrize("big", [1e8, 1e10, 1e14, 1e16])
@pytest.mark.parametrize("copies", [1, 12])
def test_nothing_leaks_through_copies_of_a_switch(method, stage, big, copies):
    problem, right = gated([*[1] * (copies - 1), big], stage)
    assert_no_lie(problem, method, right)
    if big <= 1e10:
        assert_optimal(problem.solve(method=method), right)


@methods
@stages
@pytest.mark.parametrize("factors", [[1e4, 1e6], [1e6, 1e6], [1e8, 1e8], [100] * 6])
@pytest.mark.parametrize("limit", [None, 1])
def test_nothing_leaks_through_big_ms_in_series(method, stage, factors, limit):
    problem, right = gated(factors, stage, limit)
    assert_no_lie(problem, method, right)
    if math.prod(factors) <= 1e10:
        assert_optimal(problem.solve(method=method), right)


@methods
def test_large_times_do_not_loosen_a_disjunction(method):
    now = 1.7e9
    start, earlier = ds.Variable(2, bounds=[now, now + 1e5]), ds.Variable(boolean=True)
    rows = [
        start[0] + 5 <= start[1] + 1e9 * (1 - earlier),
        start[1] + 8 <= start[0] + 1e9 * earlier,
    ]
    first = ds.FirstStage([start, earlier], constraints=rows)
    problem = ds.Problem(ds.Minimize(ds.sum(start) - 2 * now), first, ds.Scenario())
    result = problem.solve(method=method, gap=1e-3)
    assert (result.status, result.objective) == ("optimal", pytest.approx(5, abs=1e-3))


@methods
@penalties
@pytest.mark.parametrize("form", ["slack", "switch"])
def test_an_unused_penalty_closes_no_gap(method, penalty, form):
    rng = np.random.default_rng(5)
    weight = rng.integers(15, 90, 12)
    worth, room = (weight + 8 * rng.random(12)) / 100, weight.sum() // 2
    packed = ds.Variable(12, boolean=True)
    over = ds.Variable(nonneg=True) if form == "slack" else ds.Variable(boolean=True)
    first = ds.FirstStage([packed, over], constraints=[weight @ packed <= room + 50 * over])
    problem = ds.Problem(ds.Minimize(penalty * over - worth @ packed), first, ds.Scenario())
    every = np.array(list(itertools.product((0, 1), repeat=12)))
    assert_optimal(problem.solve(method=method), -(every @ worth)[every @ weight <= room].max())


@methods
@penalties
@pytest.mark.parametrize("large", [False, True])
@pytest.mark.parametrize("goal", ["mean", "dominance"])
def test_a_penalty_that_only_later_scenarios_have(method, penalty, large, goal):
    stock, unmet = ds.Variable(nonneg=True), ds.Variable(nonneg=True)
    vans = ds.Variable(integer=True, bounds=[0, 3])
    cost, rows = padding(vans) if large else (0, [])
    cost += 4 * vans + ds.Uncertain([9, penalty, penalty]) * unmet
    rows += [stock + 2 * vans + unmet >= ds.Uncertain([1, 6.5, 9.5])]
    first, scenario = ds.FirstStage(stock, 3 * stock), ds.Scenario(cost, rows)
    # Three vans leave 3.5 to stock. The second scenario then needs two of them.
    if goal == "mean":
        assert_optimal(least_mean(first, scenario).solve(method=method), 10.5 + 20 / 3)
    else:
        problem = ds.Problem(ds.Minimize(stock), first, scenario, ds.Dominance(ds.Benchmark([30])))
        assert_optimal(problem.solve(method=method), 3.5)


@methods
@penalties
def test_a_penalty_that_is_the_only_cost_in_sight_drowns_no_outcome(method, penalty):
    stock, unmet = ds.Variable(bounds=[0, 9]), ds.Variable(nonneg=True)
    rows = [stock + unmet >= ds.Uncertain([9, 2])]
    scenario = ds.Scenario(ds.Uncertain([3, penalty]) * unmet + 1, rows)
    rule = ds.Dominance(ds.Benchmark([10, 1e18]), order=1)
    goal = ds.Minimize(2 * stock + ds.expectation(scenario.cost))
    result = ds.Problem(goal, ds.FirstStage(stock), scenario, rule).solve(method=method)
    assert_optimal(result, 15.5)
    assert result.outcomes == pytest.approx([22, 1], rel=1e-4)


@methods
@penalties
def test_a_penalty_that_must_be_paid_is_paid(method, penalty):
    stock, unmet = ds.Variable(integer=True, bounds=[0, 5]), ds.Variable(nonneg=True)
    scenario = ds.Scenario(penalty * unmet, [stock + unmet >= ds.Uncertain([3, 7])])
    result = least_mean(ds.FirstStage(stock, stock), scenario).solve(method=method)
    assert_optimal(result, penalty + 5)


@methods
@pytest.mark.parametrize("tiny", [1e-6, 1e-9, 1e-13])
def test_a_cost_that_only_breaks_ties_sets_no_unit(method, tiny):
    stock, short = ds.Variable(integer=True, bounds=[0, 99]), ds.Variable(nonneg=True)
    spare = ds.Variable(bounds=[0, 1])
    scenario = ds.Scenario(
        5e3 * short + tiny * spare, [stock + short >= ds.Uncertain([10, 20, 70])]
    )
    result = least_mean(ds.FirstStage(stock, 2e3 * stock), scenario).solve(method=method)
    assert_optimal(result, 4e4 + 25e4 / 3)


@methods
@pytest.mark.parametrize("factors", [(1e-6, 1e-3), (1e-6, 1e-6), (1e-9, 1e-4), (1e6, 1e3)])
def test_a_chain_of_units_is_not_unbounded(method, factors):
    x, middle, paid = (ds.Variable(nonneg=True) for _ in range(3))
    rows = [middle >= factors[0] * x, paid >= factors[1] * middle + ds.Uncertain([0, 2])]
    rule = ds.Dominance(ds.Benchmark([9]))
    problem = ds.Problem(ds.Maximize(x), ds.FirstStage(x), ds.Scenario(paid, rows), rule)
    result = problem.solve(method=method)
    assert (result.status, result.objective * math.prod(factors)) == ("optimal", pytest.approx(7))


@methods
@pytest.mark.parametrize("factor", [1e-6, 1e-9, 1e-12])
def test_a_tiny_quantity_is_not_rounded_away(method, factor):
    x, trace, paid = ds.Variable(bounds=[0, 4]), ds.Variable(nonneg=True), ds.Variable(nonneg=True)
    scenario = ds.Scenario(paid, [trace >= factor * x, paid >= trace / factor])
    problem = ds.Problem(
        ds.Maximize(x), ds.FirstStage(x), scenario, ds.Dominance(ds.Benchmark([3]))
    )
    result = problem.solve(method=method)
    assert_optimal(result, 3)
    assert trace.value == pytest.approx([3 * factor], rel=1e-4, abs=0)
    assert problem.evaluate({x: 4}).outcomes == pytest.approx([4])


@methods
@pytest.mark.parametrize("rate", [1e-6, 1e-11, 1e-13, 1e-15])
def test_a_slow_descent_is_unbounded(method, rate):
    x, stock, short = (ds.Variable(nonneg=True) for _ in range(3))
    first = ds.FirstStage([x, stock], stock - rate * x)
    scenario = ds.Scenario(2 * short, [stock + short >= ds.Uncertain([1, 2])])
    assert least_mean(first, scenario).solve(method=method).status == "unbounded"


@methods
@pytest.mark.parametrize("huge", [1e9, 1e12, 1e15])
@pytest.mark.parametrize("place", ["side", "bound", "entry"])
def test_a_huge_value_in_one_scenario_loosens_no_other(method, huge, place):
    stock, bought = ds.Variable(nonneg=True), ds.Variable(nonneg=True)
    limit, demand = ds.Uncertain([huge, 3, 5]), ds.Uncertain([4, 3, 5])
    sold = ds.Variable(bounds=[0, limit if place == "bound" else None])
    rows = {
        "side": [sold <= stock, sold <= limit],
        "bound": [sold <= stock + bought],
        "entry": [sold <= demand, ds.Uncertain([huge, 1, 1]) * sold <= stock],
    }[place]
    problem = least_mean(ds.FirstStage(stock, stock), ds.Scenario(9 * bought - 2 * sold, rows))
    assert_optimal(problem.solve(method=method), -1 if place == "entry" else -11 / 3)
    assert problem.evaluate([1]).outcomes[1:] == pytest.approx([-1, -1])


@pytest.mark.parametrize("method", ["auto", "extensive", "dual"])
@pytest.mark.parametrize("cap", [0, 1])
def test_windfalls_do_not_loosen_a_small_cap(method, cap):
    cover, loss = ds.Variable(bounds=[0, 99]), ds.Variable(nonneg=True)
    scenario = ds.Scenario(loss - ds.Uncertain([1e12, 1e12, 1e12, 0]), [cover + loss >= 50])
    rule = ds.Dominance(ds.Benchmark([cap]))
    result = ds.Problem(ds.Minimize(cover), ds.FirstStage(cover), scenario, rule).solve(
        method=method
    )
    assert_optimal(result, 50 - cap)


@methods
@pytest.mark.parametrize("far", [1e10, 1e14, 1e18])
def test_a_far_bound_does_not_make_outcomes_look_huge(method, far):
    sold, spare = ds.Variable(bounds=[0, far]), ds.Variable(bounds=[0, 1])
    unmet, vans = ds.Variable(nonneg=True), ds.Variable(integer=True, bounds=[0, 9])
    first = ds.FirstStage([sold, spare], -sold)
    scenario = ds.Scenario(3 * vans + 1e13 * unmet, [vans + unmet >= ds.Uncertain([1, 2, 4])])
    goal = ds.Minimize(2 * sold + ds.expectation(first.cost + scenario.cost))
    result = ds.Problem(goal, first, scenario).solve(method=method)
    assert_optimal(result, 7)
    assert result.outcomes == pytest.approx([3, 6, 12])


@methods
@pytest.mark.parametrize("far", [1e5, 1e7, 1e12, 1e15])
@pytest.mark.parametrize("budget", [7e-4, 7, 7e6])
@pytest.mark.parametrize("cap", [0, 1])
def test_a_budget_in_the_cost_sets_the_size_as_a_benchmark_would(method, far, budget, cap):
    x = ds.Variable(2, bounds=[0, far])
    scenario = ds.Scenario(budget * (ds.Uncertain([[2, 1], [1, 3]]) @ x - 1 + cap))
    rule = ds.Dominance(ds.Benchmark([budget * cap]), order=1)
    problem = ds.Problem(ds.Maximize(x[0] + x[1]), ds.FirstStage(x), scenario, rule)
    assert_optimal(problem.solve(method=method), 0.6)


def test_a_switch_that_is_nearly_off_is_off():
    size, build = ds.Variable(nonneg=True), ds.Variable(boolean=True)
    first = ds.FirstStage([size, build], size + 10 * build, [size <= 1e9 * build])
    assert not least_mean(first, ds.Scenario()).evaluate([12, 1e-7]).acceptable


def test_a_penalty_paid_for_a_hair_is_evaluated():
    stock, unmet = ds.Variable(nonneg=True), ds.Variable(nonneg=True)
    scenario = ds.Scenario(1e14 * unmet, [stock + unmet >= ds.Uncertain([4, 9])])
    outcomes = least_mean(ds.FirstStage(stock), scenario).evaluate([9 - 1e-7]).outcomes
    assert outcomes == pytest.approx([0, 1e7], rel=1e-4)


def newsvendor(top, sign=1):
    """At most two of ten outcomes may be above 50."""
    stock = ds.Variable(nonneg=True, name="stock")
    rush = 4 * ds.pos(ds.Uncertain([5, 12, 18, 21, 26, 29, 33, 38, 44, 60]) - stock)
    stages = [ds.FirstStage(stock, stock), ds.Scenario(rush)]
    if sign < 0:
        stages = [ds.FirstStage(stock, profit=-stock), ds.Scenario(profit=-rush)]
    rule = ds.Dominance(ds.Benchmark([sign * 50, sign * top], [0.8, 0.2]), order=1)
    return ds.Problem(ds.Minimize(stock), *stages, rule)


@pytest.mark.parametrize("method", ["auto", "extensive", "dual"])
@pytest.mark.parametrize("top", [1e6, 1e9, 1e12, 1e18, math.inf])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_far_or_infinite_worst_point_loosens_no_other(method, top, sign):
    result = newsvendor(top, sign).solve(method=method, gap=1e-3 if method == "dual" else 1e-4)
    assert (result.status, result.objective) == ("optimal", pytest.approx(34, rel=1e-3))
    assert result.dominance[0].binding.tolist() == [True, False]


def test_an_infinite_point_reaches_every_report(tmp_path):
    problem = newsvendor(math.inf)
    result = problem.solve()
    assert "inf" in str(result) and result.to_json() and result.table("slack")
    assert result.dominance[0].allowed.tolist() == pytest.approx([0.2, 0])
    assert problem.evaluate([10]).dominance[0].violated.tolist() == [True, False]
    problem.write(tmp_path / "equivalent.mps")
    with pytest.warns(ds.InputWarning, match="read as one scenario"):
        assert_optimal(ds.read(tmp_path / "equivalent.mps").solve(), 34)
    with pytest.raises(ds.ModelError, match="infinite benchmark value"):
        problem.write(f"{tmp_path}/legacy/")
    pytest.importorskip("matplotlib")
    assert result.plot()


def test_an_infinite_point_in_a_file(tmp_path):
    stock, short = ds.Variable(nonneg=True), ds.Variable(nonneg=True)
    scenario = ds.Scenario(4 * short, [stock + short >= ds.Uncertain([20, 38, 90])])
    least_mean(ds.FirstStage(stock, stock), scenario).write(tmp_path / "p.smps")
    for word in ("inf", "1e30"):
        (tmp_path / "d.csv").write_text(f"p,cost\n0.6,50\n0.4,{word}\n")
        problem = ds.read(tmp_path / "p.smps", benchmark=tmp_path / "d.csv", order=1)
        assert_optimal(problem.solve(), 34)
        with pytest.raises(ds.InputError, match="order 1") as caught:
            ds.read(tmp_path / "p.smps", benchmark=tmp_path / "d.csv")
        assert caught.value.line == 3


def betting(losses, chance):
    """As large a stake as can be, if it may lose more than 10 with this chance alone."""
    stake = ds.Variable(nonneg=True)
    rule = ds.Dominance(ds.Benchmark([10, math.inf], [1 - chance, chance]), order=1)
    scenario = ds.Scenario(ds.Uncertain(losses) * stake)
    return ds.Problem(ds.Maximize(stake), ds.FirstStage(stake), scenario, rule)


def test_without_a_cap_the_levels_alone_bound_the_objective():
    assert_optimal(betting([-1, 2, 4, 9], 0.25).solve(), 2.5)
    assert_optimal(betting([-1, 2, 4, 9], 0.5).solve(), 5)
    assert betting([-1, 2, 4, 9], 0.75).solve().status == "unbounded"


@pytest.mark.parametrize("method", ["extensive", "dual"])
def test_methods_that_need_a_cap_say_so(method):
    with pytest.raises(ds.ModelError, match="no worst outcome"):
        betting([-1, 2, 4, 9], 0.25).solve(method=method)


def test_an_infeasible_benchmark_without_a_cap_is_explained():
    stock = ds.Variable(bounds=[0, 5])
    scenario = ds.Scenario(ds.pos(ds.Uncertain([10, 20, 900]) - stock))
    rule = ds.Dominance(ds.Benchmark([12, math.inf], [2 / 3, 1 / 3]), order=1)
    result = ds.Problem(ds.Minimize(stock), ds.FirstStage(stock), scenario, rule).solve()
    assert result.explain().shift == pytest.approx(3)


def test_only_the_worst_point_at_order_1_may_be_infinite():
    open_ended = ds.Benchmark([1, 2, 3, math.inf])
    with pytest.raises(ds.ModelError, match="order=1"):
        ds.Dominance(open_ended, order=2)
    with pytest.raises(ds.ModelError, match="best value is infinite"):
        newsvendor(-math.inf).solve()
    with pytest.raises(ds.ModelError, match="both infinities"):
        ds.Benchmark([-math.inf, math.inf])
    stricter, looser = (open_ended.reduced(2, side, order=1) for side in ("stricter", "looser"))
    assert stricter.dominates(open_ended, 1) and open_ended.dominates(looser, 1)
    assert (len(looser), looser.values[-1], open_ended.mean) == (2, math.inf, math.inf)
