"""Entries as small as round-off: dust in most models, and all that matters in a few."""

import math

import pytest

import domsip as ds
from solver.small_models import assert_no_lie, assert_optimal, least_mean, methods, padding

tiny_steps = pytest.mark.parametrize("steps", [1e9, 1e10, 1e12, 1e15, 1e18])
integers = pytest.mark.parametrize("integer", [False, True])


@methods
@tiny_steps
@pytest.mark.parametrize("limit", ["none", "bound", "row", "copy"])
@pytest.mark.parametrize("need", ["soft", "hard", "capped", "in steps"])
def test_an_integer_in_tiny_steps_is_not_lost(method, steps, limit, need):
    count = ds.Variable(integer=True, bounds=[0, 5 * steps if limit == "bound" else None])
    copy, short = ds.Variable(integer=True), ds.Variable(bounds=[0, 0 if need == "hard" else None])
    limits = {"row": [count <= 5 * steps], "copy": [copy == count]}.get(limit, [])
    demand = ds.Uncertain([1, 2, 3])
    row = count / steps + short >= demand
    if need == "in steps":
        row = count + steps * short >= steps * demand
    rule = ds.Dominance(ds.Benchmark([4])) if need == "capped" else None
    first = ds.FirstStage([count, copy], count / steps, limits)
    problem = least_mean(first, ds.Scenario(5 * short, [row]), rule)
    assert_no_lie(problem, method, 3)
    if steps <= 1e9:
        assert_optimal(problem.solve(method=method), 3)


@methods
@pytest.mark.parametrize("steps", [1e9, 1e10, 1e15])
def test_a_tiny_cost_on_a_wide_integer_is_not_lost_in_a_large_recourse(method, steps):
    idle, short = ds.Variable(bounds=[0, 1]), ds.Variable(nonneg=True)
    count, crates = ds.Variable(2, integer=True, bounds=[0, [5 * steps, 3]])
    short += 0.7 * crates
    cost, rows = padding(short)
    rows.append(count / steps + short >= ds.Uncertain([1, 2, 3]))
    scenario = ds.Scenario(count / steps + 5 * short + cost, rows)
    assert_no_lie(least_mean(ds.FirstStage(idle, idle), scenario), method, 2)


@methods
@tiny_steps
@integers
@pytest.mark.parametrize("random", [False, True])
def test_a_tiny_entry_counts_if_nothing_holds_its_variable_back(method, steps, integer, random):
    free, part = ds.Variable(integer=integer, nonneg=True), ds.Variable(bounds=[0, 1])
    short = ds.Variable(nonneg=True)
    first = ds.FirstStage([free, part], part, [free + part >= 1, 2 * free - part >= 0.5])
    entry = ds.Uncertain([1, 1 / steps, 2 / steps]) if random else 1 / steps
    scenario = ds.Scenario(5 * short, [entry * free + short >= ds.Uncertain([1, 2, 3])])
    assert_no_lie(least_mean(first, scenario), method, 0)


@methods
@integers
@pytest.mark.parametrize("large", [False, True])
def test_the_sine_of_pi_is_no_sunshine(method, integer, large):
    panels, engine = ds.Variable(integer=integer, nonneg=True), ds.Variable(boolean=True)
    fuel, hours = ds.Variable(nonneg=True), ds.Variable(integer=True, bounds=[0, 9])
    sun = ds.Uncertain([1, 0.5, math.sin(math.pi)])
    cost, rows = padding(hours) if large else (0, [])
    rows += [sun * panels + fuel >= 4, fuel <= hours, hours <= 9 * engine]
    scenario = ds.Scenario(3 * fuel + cost, rows)
    first = ds.FirstStage([panels, engine], panels + 10 * engine)
    assert_optimal(least_mean(first, scenario).solve(method=method), 20)


@methods
def test_much_dust_in_a_row_breaks_no_tie(method):
    on, sold = ds.Variable(boolean=True), ds.Variable(3, nonneg=True)
    crates = ds.Variable(integer=True, nonneg=True)
    first = ds.FirstStage([on, sold], on - ds.sum(sold), [sold <= 3])
    rows = [2 * on + 2 * crates - 1e-16 * ds.sum(sold) >= ds.Uncertain([2, 2, 1])]
    assert_optimal(least_mean(first, ds.Scenario(6 * crates, rows)).solve(method=method), -8)
