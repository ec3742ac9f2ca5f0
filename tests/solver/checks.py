"""Solves a generated case and lists all that is wrong with what the solver said."""

import math
from dataclasses import replace

import numpy as np

from domsip.solve.options import Diagnostics, Options
from domsip.solve.run import solve_program
from solver import generator, oracle

FEASIBILITY = 2e-6  # of rows, bounds and integrality
PROVED = ("optimal", "infeasible", "unbounded")


def options_for(case, method, **changes):
    """Varies with the seed what must not matter to the answer."""
    seed = case.seed
    settings = {
        "threads": 1 + seed % 2,
        "polish": seed % 3 > 0,
        "start": case.start if seed % 7 == 0 else None,
        "gap": 0.05 if seed % 11 == 0 else 1e-4,
        "time_limit": 60,
        "diagnostics": Diagnostics(
            highs_only=seed % 13 == 0,
            eager_prices=seed % 4 > 1,
            eager_rival=seed % (7 if seed >= generator.INTEGER else 17) == 0,
            eager_search=seed % 5 < 2,
            eager_sparse=seed % 3 == 1,
        ),
    }
    return Options(method=method, **(settings | changes))


def solve_and_check(case, optimum, options):
    """The solution and its faults. Stopping at a limit is no fault, but what it reports may be."""
    events = []
    solution = solve_program(case.program, options, events.append)
    faults = [
        *_status_faults(case, optimum, options, solution),
        *_decision_faults(case, options, solution),
        *_progress_faults(case, optimum, solution, events),
    ]
    return solution, faults


def status_of(optimum):
    return {math.inf: "infeasible", -math.inf: "unbounded"}.get(optimum, "optimal")


def _exceeds(value, limit, tolerance=2e-5):
    if math.isinf(value) or math.isinf(limit):
        return value > limit
    return not value <= limit + tolerance * (1 + abs(limit) / 10)  # NaN exceeds everything


def _status_faults(case, optimum, options, solution):
    status = solution.status
    value, bound = solution.objective / case.objective_unit, solution.bound / case.objective_unit
    if status in PROVED and status != status_of(optimum):
        yield f"status {status}, but the optimum is {optimum:.9g}"
    elif status == "optimal":
        if _exceeds(value - options.gap * abs(value), optimum):
            yield f"objective {value:.9g} is called optimal, but the optimum is {optimum:.9g}"
        elif _exceeds(value - options.gap * abs(value), bound):
            yield f"optimal with an open gap: objective {value:.9g}, bound {bound:.9g}"
    elif status == "infeasible" and (value, bound) != (math.inf, math.inf):
        yield f"infeasible with objective {value} and bound {bound}"
    elif status == "unbounded" and (value, bound) != (-math.inf, -math.inf):
        yield f"unbounded with objective {value} and bound {bound}"
    if bound > value:
        yield f"bound {bound!r} lies above objective {value!r}"
    if status != "unbounded" and (solution.decision is None) != (value == math.inf):
        yield f"objective {value} with decision {solution.decision}"


def _decision_faults(case, options, solution):
    program, x = case.plain, solution.decision
    if x is None or solution.status == "unbounded":
        return
    wasted = np.zeros(len(program.scenarios))
    if case.disguise:
        if case.disguise.pays_penalty(x, solution.recourse[program.scenarios.probability > 0]):
            yield from _dominance_faults(case, solution)
            return
        x, wasted = case.disguise.plain_decision(x), _cost_of_padding(case, solution.recourse)
        solution = replace(solution, recourse=case.disguise.plain_recourse(solution.recourse))
    first = slice(program.first_columns)
    lower, upper = program.column_lower[first], program.column_upper[first]
    if not (
        _fits(x, lower, upper, program.integer[first])
        and oracle.meets_first_rows(program, x, FEASIBILITY)
    ):
        yield f"decision {x} breaks the first stage"
        return
    if solution.status == "optimal" and options.polish and not (solution.polished or case.disguise):
        yield "not polished"

    outcomes, probability = solution.outcomes / case.cost_unit, program.scenarios.probability
    best = oracle.outcomes_of(program, x[None])[0]
    surely = np.maximum(best, _outcomes_past_a_hair(program, x))
    for scenario, outcome in enumerate(outcomes):
        if probability[scenario] == 0 and not math.isfinite(outcome + best[scenario]):
            continue
        place = f"scenario {scenario} at {x}"
        if outcome == -math.inf:
            if math.isfinite(best[scenario]):
                yield f"{place} is called unbounded, but costs {best[scenario]:.9g}"
        elif solution.polished and probability[scenario] and _exceeds(outcome, surely[scenario]):
            yield f"{place} is polished to {outcome:.9g}, but can cost {best[scenario]:.9g}"
        elif fault := _recourse_fault(
            program, scenario, x, solution.recourse[scenario], outcome - wasted[scenario]
        ):
            yield f"{place}: {fault}"

    yield from _dominance_faults(case, solution)
    value, actual = solution.objective / case.objective_unit, oracle.objective(program, x, outcomes)
    if _exceeds(value, actual) or _exceeds(actual, value):
        yield f"objective {value:.9g}, but decision and outcomes give {actual:.9g}"


def _cost_of_padding(case, recourse):
    """A recourse that is not polished may spend on columns that the plain program lacks."""
    program, own = case.disguise.program, case.plain.second_columns
    return recourse[:, own:] @ program.cost[program.first_columns + own :]


def _outcomes_past_a_hair(program, x):
    """A hair beside a jump, the oracle's tolerance lets it use a recourse from the other side."""
    hair = x - x.round(4)
    hair = np.where((np.abs(hair) > 1e-12) & (np.abs(hair) < 1e-8), 1e-7 * np.sign(hair), 0)
    return oracle.outcomes_of(program, (x + hair)[None])[0] if hair.any() else -math.inf


def _dominance_faults(case, solution):
    outcomes, probability = solution.outcomes / case.cost_unit, case.plain.scenarios.probability
    usual = np.abs(outcomes[(probability > 0) & np.isfinite(outcomes) & (outcomes != 0)])
    at_zero = max(10, np.median(usual)) if len(usual) else 10
    for target in case.plain.targets:
        size = np.where(target.values == 0, at_zero, np.abs(target.values))
        raised = replace(target, values=target.values + 1e-7 * size)
        if not oracle.acceptable(outcomes, probability, [raised], oracle.EPSILON):
            yield f"outcomes {outcomes} do not dominate at order {target.order}"


def _fits(values, lower, upper, integer):
    whole = np.abs(values - values.round())[integer] <= FEASIBILITY
    return oracle.within(values, lower, upper, FEASIBILITY) and whole.all()


def _recourse_fault(program, scenario, x, y, outcome):
    data, z = oracle.realise(program, scenario), np.r_[x, y]
    if not _fits(z, data.lower, data.upper, program.integer):
        return f"recourse {y} breaks a bound or is not whole"
    leeway = 5 * FEASIBILITY + 1e-14 * np.abs(data.matrix) @ np.abs(z)
    if not oracle.within(data.matrix @ z, data.row_lower, data.row_upper, leeway):
        return f"recourse {y} breaks a row"
    cost = data.cost @ z + data.offset
    if _exceeds(cost, outcome) or _exceeds(outcome, cost):
        return f"outcome {outcome:.9g}, but its recourse costs {cost:.9g}"
    return None


def _progress_faults(case, optimum, solution, events):
    """No bound on the way may lie above the optimum, and no objective below it."""
    sign = case.plain.objective_sign
    reports = {
        "final": [(solution.objective, solution.bound)],
        "history": solution.history[:, 1:].tolist(),
        "callback": [
            (
                math.inf if event.objective is None else sign * event.objective,
                -math.inf if event.bound is None else sign * event.bound,
            )
            for event in events
        ],
    }
    for source, pairs in reports.items():
        value = np.min([pair[0] for pair in pairs], initial=math.inf) / case.objective_unit
        bound = np.max([pair[1] for pair in pairs], initial=-math.inf) / case.objective_unit
        if _exceeds(bound, optimum):
            yield f"{source} bound {bound:.9g} lies above the optimum {optimum:.9g}"
            return
        if _exceeds(optimum, value, 5e-4):  # the dominance tolerance buys a little
            yield f"{source} objective {value:.9g} lies below the optimum {optimum:.9g}"
            return
