"""The differential tests are only as good as their programs, their oracle and their checks."""

import math
from dataclasses import replace

import numpy as np
import pytest

from solver import checks, generator, oracle

SEEDS = range(100)


@pytest.fixture(scope="module")
def cases(truth):
    return [truth(seed) for seed in SEEDS]


def test_programs_of_every_kind_and_status_are_drawn(cases):
    wanted = set(generator.TRAITS) | {f"orders {orders}" for orders in [(), (1,), (2,), (1, 2)]}
    wanted |= {f"{kind} first stage" for kind in generator.FIRST_STAGES}
    wanted |= {f"{kind} recourse" for kind in generator.RECOURSES}
    assert wanted <= {trait for case, _ in cases for trait in case.traits}
    assert {checks.status_of(optimum) for _, optimum in cases} == set(checks.PROVED)
    assert {case.cost_unit for case, _ in cases} >= {1e-4, 1, 1e9}


def test_most_benchmarks_bind(cases):
    binds = [
        oracle.optimum(replace(case.plain, targets=())) < optimum - 1e-6
        for case, optimum in cases[:40]
        if case.plain.targets and math.isfinite(optimum)
    ]
    assert np.mean(binds) > 0.5


def test_enumeration_and_scip_agree(cases):
    enumerated = [pair for pair in cases[:50] if oracle.can_enumerate(pair[0].plain)]
    assert len(enumerated) > 15
    for case, optimum in enumerated:
        assert oracle.optimum_by_scip(case.plain) == pytest.approx(optimum, abs=1e-6), case.seed


@pytest.mark.parametrize(
    ("field", "spoil", "fault"),
    [
        ("status", lambda _: "infeasible", "status infeasible"),
        ("objective", lambda value: value + 1, "is called optimal"),
        ("bound", lambda value: value - 1, "open gap"),
        ("decision", lambda x: x + 0.5, "breaks the first stage"),
        ("outcomes", lambda f: f - 1, "its recourse costs"),
        ("outcomes", lambda f: f + 100, "do not dominate"),
        ("recourse", lambda y: y * np.nan, "breaks a bound"),
        ("history", lambda _: np.array([[0, math.inf, 1e6]]), "history bound"),
    ],
)
def test_a_spoilt_answer_is_caught(cases, monkeypatch, field, spoil, fault):
    case, optimum = next(
        (case, optimum)
        for case, optimum in cases
        if {"binary first stage", "linear recourse", "orders (2,)"} <= case.traits
        and case.cost_unit == case.objective_unit == 1
        and math.isfinite(optimum)
    )
    options = checks.options_for(case, "extensive", gap=0)
    solution, _ = checks.solve_and_check(case, optimum, options)
    spoilt = replace(solution, **{field: spoil(getattr(solution, field))})
    monkeypatch.setattr(checks, "solve_program", lambda *_: spoilt)
    assert fault in " ".join(checks.solve_and_check(case, optimum, options)[1])
