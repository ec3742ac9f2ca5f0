"""No cut, smaller box or branching loses an acceptable decision. Enumeration is the truth."""

import itertools
import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import csr_array

from domsip.program import Program, Scenarios, Target
from domsip.solve.options import Diagnostics, Options
from parts.bindings import bound
from solver import generator, oracle

SOURCES = (
    *("stored_duals", "sampled_duals", "common_dual", "scenario_lps", "proven_recourse"),
    *("box_support", "in_out", "stored_minorants", "lifted_lps", "feasibility cuts"),
    *("stored_mixing", "new_mixing"),
)
RULES = "reliability", "around_point", "level", "spatial", "indicator"
GRID = np.array(list(itertools.product(range(4), repeat=3)), dtype=float)
WIDER = np.array(list(itertools.product(range(-2, 6), repeat=3)), dtype=float)


def program_on_grid(probability, **measure):
    none = np.empty(0)
    return Program(
        *(3, 0, csr_array((0, 3)), none, none, np.zeros(3), np.full(3, 3.0), np.ones(3, bool)),
        *(np.zeros(3), np.zeros(3), Scenarios(probability, none, none, none, none), "abc", ()),
        **measure,
    )


def affine_quantity(rng, scenarios):
    """Probabilities, slopes that are more or less alike, and the outcomes of any points."""
    probability = rng.integers(1, rng.choice([2, 5]), scenarios).astype(float)
    slopes = rng.integers(-3, 4, 3) + rng.choice([0, 0.125, 1]) * rng.integers(
        -2, 3, (scenarios, 3)
    )
    constants = rng.integers(0, 12, scenarios)
    return probability / probability.sum(), slopes, lambda x: x @ slopes.T + constants


@pytest.mark.parametrize(
    ("order", "capped", "choices"),
    [(2, True, 0), (1, True, 0), (1, False, 0), (1, True, 3), (1, False, 3)],
    ids=["tails", "tails and quantile", "quantile", "floors and caps", "caps"],
)
def test_cuts_of_dominance_keep_every_acceptable_point(order, capped, choices):
    seen = Counter()
    for seed in range(400):
        rng = np.random.default_rng(seed)
        probability, slopes, outcomes_at = affine_quantity(rng, rng.integers(2, 9))
        values = outcomes_at(rng.choice(GRID)) + rng.integers(0, 2, len(probability))
        if not capped:
            values[values.argmax()] = math.inf
        benchmark, points = Target(values, probability, order), np.unique(values)
        made = [
            (rng.integers(len(probability)), rng.integers(len(points) - 1), rng.random() < 0.5)
            for _ in range(choices * (len(points) > 1))
        ]
        x, outcomes = rng.choice(GRID), outcomes_at(WIDER)
        program = program_on_grid(probability, targets=(benchmark,))
        cuts = bound.cuts_of_measure(program, outcomes_at(x), slopes, x, [], made)

        with np.errstate(invalid="ignore"):
            acceptable = oracle.acceptable(outcomes, probability, [benchmark], 0)
        in_node = acceptable & oracle.within(WIDER, 0, 3)
        for scenario, point, above in made:
            in_node &= (outcomes[:, scenario] > points[point]) == above
        for slope, violation, estimate, local in cuts:
            left = violation + (WIDER[in_node if local else acceptable] - x) @ slope
            assert violation > 0 and estimate == -1 and (left <= 1e-9).all(), seed
            seen["local" if local else "global"] += 1
            seen["tight"] += (left > -1e-4).any()
        if order == 2:  # these cuts describe it
            assert bool(cuts) != oracle.acceptable(outcomes_at(x), probability, [benchmark], 0)
    assert seen["tight"] >= 20 and seen["global"] and bool(seen["local"]) == (order == 1), seen


@pytest.mark.parametrize("scenarios", [1, 5, 24, 61])
def test_cuts_of_the_expectation_add_up_to_it(scenarios):
    rng = np.random.default_rng(scenarios)
    probability, slopes, outcomes_at = affine_quantity(rng, scenarios)
    x, low = rng.choice(GRID), np.full(min(scenarios, 24), -100.0)
    program = program_on_grid(probability, expectation_weight=1.0)
    cuts = bound.cuts_of_measure(program, outcomes_at(x), slopes, x, low, [])

    assert [cut[2:] for cut in cuts] == [(estimate, False) for estimate in range(len(low))]
    edges = scenarios * np.arange(len(low) + 1) // len(low)
    for (slope, violation, *_), start, end in zip(cuts, edges, edges[1:], strict=False):
        mean = np.average(outcomes_at(WIDER)[:, start:end], 1, probability[start:end])
        assert violation - 100 + (WIDER - x) @ slope == pytest.approx(mean)


def acceptable_decisions(program, rng):
    """All whole ones, or some in steps of a half; and their outcomes, if these are all finite."""
    first = slice(program.first_columns)
    ranges = zip(program.column_lower[first], program.column_upper[first], strict=True)
    axes = [
        np.arange(a, b + 0.1, 1 if program.integer[j] else 0.5) for j, (a, b) in enumerate(ranges)
    ]
    decisions = np.array(list(itertools.product(*axes)))
    decisions = rng.permutation(decisions[oracle.meets_first_rows(program, decisions)])[:300]
    outcomes = oracle.outcomes_of(program, decisions)
    good = oracle.acceptable(outcomes, program.scenarios.probability, program.targets, 0)
    good &= np.isfinite(outcomes[:, program.scenarios.probability > 0]).all(axis=1)
    return decisions[good], outcomes[good]


def test_no_source_of_bounds_and_no_branching_rule_loses_a_decision():
    seen = Counter()
    firsts = generator.STRUCTURED, generator.INTEGER, generator.CHANCE
    structured = [first + k for first in firsts for k in range(40)]
    for seed in (*range(400), *structured):
        eager = Diagnostics(eager_prices=True, eager_search=seed % 2, eager_sparse=seed % 5 < 2)
        options = Options(threads=1, gap=0, diagnostics=eager)
        program, rng = generator.generate(seed).plain, np.random.default_rng(seed)
        bounded = np.isfinite(program.column_upper - program.column_lower)
        must_be = program.integer | (np.arange(len(bounded)) < program.first_columns)
        if not (program.first_columns and bounded[must_be].all()):
            continue
        decisions, outcomes = acceptable_decisions(program, rng)
        if not program.expectation_weight:  # an objective that pulls towards other corners
            program = replace(program, objective=rng.permutation(program.objective))
        rounds = 8 if seed >= generator.CHANCE else 1 + seed % 3
        for part, cuts, before, after in bound.trace_plugins(
            program, options, decisions, outcomes, 30, rounds
        ):
            assert set(before) <= set(after), (seed, part)
            for is_feasibility_cut, excess in cuts:
                assert excess <= 1e-6, (seed, part)
                seen["feasibility cuts" if is_feasibility_cut else part] += excess > -math.inf
            if part in RULES:
                seen[part] += bool(before)
    assert {part for part, times in seen.items() if times >= 3} == {*SOURCES, *RULES}, seen
