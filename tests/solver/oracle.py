"""The true answers to small programs, by code that shares nothing with the solver.

Integer columns are enumerated, and so are the bases of what is then a tiny LP. What cannot be
enumerated goes to SCIP, but for LPs with too many bases. Those go to highspy, since the solver has
simplex methods of its own. The tolerances assume data near 1, so scale a program only afterwards.
"""

import itertools
import math
from dataclasses import dataclass

import highspy
import numpy as np
import pyscipopt

from domsip.program import Slot

MOST_BASES = 2000  # beyond which an LP goes to HiGHS
SECONDS = 60  # for each run of SCIP
FAR = 1e4  # stands in for an infinite bound; no finite optimum of a generated program comes near
FAR_POINT = 1e6  # a benchmark point that no outcome of a generated program comes near
EPSILON = 1e-9


@dataclass
class Realisation:
    """The second-stage rows, and the bounds and costs of every column, in one scenario."""

    matrix: np.ndarray
    row_lower: np.ndarray
    row_upper: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    cost: np.ndarray
    offset: float


class UnknownError(Exception):
    pass


def realise(program, scenario):
    matrix, cost, offset = program.matrix.toarray(), program.cost.copy(), program.cost_offset
    row_lower, row_upper = program.row_lower.copy(), program.row_upper.copy()
    lower, upper = program.column_lower.copy(), program.column_upper.copy()
    table = program.scenarios
    for slot, i, j, value in zip(
        table.slot, table.row, table.column, table.values[scenario], strict=True
    ):
        match slot:
            case Slot.MATRIX:
                matrix[i, j] = value
            case Slot.COST:
                cost[j] = value
            case Slot.COST_OFFSET:
                offset = value
            case Slot.ROW_LOWER:
                row_lower[i] = value
            case Slot.ROW_UPPER:
                row_upper[i] = value
            case Slot.ROW_BOTH:
                row_lower[i] = row_upper[i] = value
            case Slot.COLUMN_LOWER:
                lower[j] = value
            case Slot.COLUMN_UPPER:
                upper[j] = value
    rows = slice(program.first_rows, None)
    return Realisation(matrix[rows], row_lower[rows], row_upper[rows], lower, upper, cost, offset)


def acceptable(outcomes, probability, targets, lowered):
    """Whether outcomes (..., L), each lowered by `lowered`, dominate by the definition."""
    weight = probability[probability > 0]
    outcomes = outcomes[..., probability > 0]
    verdict = (outcomes < math.inf).all(axis=-1)
    costs = np.clip(outcomes - lowered, -1e30, 1e30)
    for target in targets:
        for point in target.values:
            if target.order == 1:
                allowed = (target.values > point) @ target.probability
                verdict &= (costs > point) @ weight <= allowed + EPSILON
            else:
                allowed = np.maximum(target.values - point, 0) @ target.probability
                verdict &= np.maximum(costs - point, 0) @ weight <= allowed * (1 + 1e-13)
    return verdict


def objective(program, decisions, outcomes):
    value = decisions @ program.objective + program.objective_offset
    if not program.expectation_weight:
        return value
    weight = program.scenarios.probability
    return value + program.expectation_weight * (outcomes[..., weight > 0] @ weight[weight > 0])


def meets_first_rows(program, decisions, tolerance=EPSILON):
    rows = slice(program.first_rows)
    activity = decisions @ program.matrix.toarray()[rows, : program.first_columns].T
    return within(activity, program.row_lower[rows], program.row_upper[rows], tolerance)


def within(values, lower, upper, tolerance=EPSILON):
    return ((values >= lower - tolerance) & (values <= upper + tolerance)).all(axis=-1)


def outcomes_of(program, decisions):
    """f_l(x) for each of P decisions, as a (P, L) table."""
    scenarios = range(len(program.scenarios))
    return np.column_stack([_costs(program, realise(program, s), decisions) for s in scenarios])


def optimum(program):
    """The least objective: +inf if the program is infeasible, -inf if it is unbounded."""
    return optimum_by_enumeration(program) if can_enumerate(program) else optimum_by_scip(program)


def can_enumerate(program):
    finite = np.isfinite(program.column_upper - program.column_lower)
    return program.integer[: program.first_columns].all() and finite[program.integer].all()


def optimum_by_enumeration(program):
    first = slice(program.first_columns)
    decisions = _grid(program.column_lower[first], program.column_upper[first])
    decisions = decisions[meets_first_rows(program, decisions)]
    outcomes = outcomes_of(program, decisions)
    good = acceptable(outcomes, program.scenarios.probability, program.targets, EPSILON)
    return float(objective(program, decisions[good], outcomes[good]).min(initial=math.inf))


def optimum_by_scip(program, extend=None):
    """`extend(model, columns, outcomes)` may add rows, and returns more of the objective.

    It gets the columns and the outcome of each scenario of positive probability.
    """
    # SCIP's verdicts on unbounded MIPs are unreliable, so it sees only boxed ones.
    value, extent = _solve_equivalent(program, FAR, extend)
    if extent > FAR / 100 and _solve_equivalent(program, 2 * FAR, extend)[0] < value - 1e-2:
        return -math.inf
    return value


def _grid(lower, upper):
    ranges = [range(math.ceil(a), math.floor(b) + 1) for a, b in zip(lower, upper, strict=True)]
    points = list(itertools.product(*ranges))
    return np.array(points, dtype=float).reshape(len(points), len(ranges))


def _costs(program, data, decisions):
    first = np.arange(len(data.cost)) < program.first_columns
    whole, linear = ~first & program.integer, ~first & ~program.integer
    activity = decisions @ data.matrix[:, first].T
    if (data.lower > data.upper).any() or (data.row_lower > data.row_upper).any():
        return np.full(len(decisions), math.inf)
    if np.isfinite(data.upper[whole] - data.lower[whole]).all():
        grid = _grid(data.lower[whole], data.upper[whole])
        fixed = activity[:, None] + grid @ data.matrix[:, whole].T
        costs = _linear_costs(data, linear, fixed) + grid @ data.cost[whole]
        costs = costs.min(axis=1, initial=math.inf)
    else:
        costs = np.array([_solve_recourse(program, data, x) for x in decisions])
    if _has_improving_ray(data, ~first):
        costs[costs < math.inf] = -math.inf
    return costs + decisions @ data.cost[first] + data.offset


def _has_improving_ray(data, columns):
    """With rational data, a feasible MIP is unbounded exactly if its relaxation has such a ray."""

    def cone(bounds, reach):
        return np.where(np.isinf(bounds), reach, 0.0)

    columns = columns & np.isinf(data.upper - data.lower)
    rows = cone(data.row_lower, -math.inf), cone(data.row_upper, math.inf)
    rays = Realisation(data.matrix, *rows, cone(data.lower, -1), cone(data.upper, 1), data.cost, 0)
    return _linear_costs(rays, columns, np.zeros(len(data.matrix))) < -1e-7


def _linear_costs(data, columns, fixed):
    """The least cost of `columns`, for each activity `fixed` (..., rows) of the other columns.

    Every column and slack is boxed, so each basis has one dual feasible solution. It is optimal
    wherever it is also primal feasible.
    """
    rows = len(data.matrix)
    if not columns.any():
        return np.where(within(fixed, data.row_lower, data.row_upper), 0.0, math.inf)
    matrix = np.hstack([data.matrix[:, columns], -np.eye(rows)])
    lower = np.r_[data.lower[columns].clip(min=-FAR), data.row_lower.clip(min=-100 * FAR)]
    upper = np.r_[data.upper[columns].clip(max=FAR), data.row_upper.clip(max=100 * FAR)]
    cost = np.r_[data.cost[columns], np.zeros(rows)]
    if math.comb(len(cost), rows) > MOST_BASES:
        return _linear_costs_by_highs(matrix, lower, upper, cost, fixed)
    tie_breaker = np.sqrt(np.arange(len(cost)) + math.pi)

    bases = np.array(list(itertools.combinations(range(len(cost)), rows)), dtype=int)
    squares = matrix.T[bases].transpose(0, 2, 1)
    regular = np.abs(np.linalg.det(squares)) > EPSILON
    best = np.full(fixed.shape[:-1], math.inf)
    for basis, inverse in zip(bases[regular], np.linalg.inv(squares[regular]), strict=True):
        tableau = inverse @ matrix
        reduced = cost - cost[basis] @ tableau
        tied = tie_breaker - tie_breaker[basis] @ tableau
        point = np.where(np.where(np.abs(reduced) > EPSILON, reduced, tied) > 0, lower, upper)
        point[basis] = 0
        basic = -(fixed + matrix @ point) @ inverse.T
        value = basic @ cost[basis] + point @ cost
        best = np.where(within(basic, lower[basis], upper[basis]), np.minimum(best, value), best)
    return best


def _linear_costs_by_highs(matrix, lower, upper, cost, fixed):
    highs, rows = highspy.Highs(), np.arange(len(matrix))
    for name, value in ("output_flag", False), ("presolve", "off"), ("solver", "simplex"):
        highs.setOptionValue(name, value)
    highs.addVars(len(cost), lower, upper)
    highs.changeColsCost(len(cost), np.arange(len(cost)), cost)
    for row in matrix:
        highs.addRow(0, 0, np.count_nonzero(row), np.flatnonzero(row), row[row != 0])
    best = np.full(fixed.shape[:-1], math.inf)
    for at in np.ndindex(best.shape):
        highs.changeRowsBounds(len(rows), rows, -fixed[at], -fixed[at])
        highs.run()
        if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            best[at] = highs.getObjectiveValue()
        elif highs.getModelStatus() != highspy.HighsModelStatus.kInfeasible:
            raise UnknownError(f"the oracle does not know: HiGHS says {highs.getModelStatus()}")
    return best


def _new_model():
    model = pyscipopt.Model()
    model.hideOutput()
    model.setPresolve(pyscipopt.SCIP_PARAMSETTING.OFF)
    model.setHeuristics(pyscipopt.SCIP_PARAMSETTING.OFF)
    model.setSeparating(pyscipopt.SCIP_PARAMSETTING.FAST)
    model.setParams({"numerics/feastol": 1e-8, "limits/time": SECONDS})
    return model


def _add_columns(model, lower, upper, integer, far):
    columns = []
    for least, most, whole in zip(lower.clip(min=-far), upper.clip(max=far), integer, strict=True):
        columns.append(model.addVar(lb=-far, ub=far, vtype="I" if whole else "C"))
        model.addCons(float(least) <= (columns[-1] <= float(most)))  # a row, as they may cross
    return columns


def dot(coefficients, columns):
    return pyscipopt.quicksum(float(a) * z for a, z in zip(coefficients, columns, strict=True) if a)


def _add_rows(model, matrix, lower, upper, columns):
    for row, least, most in zip(matrix, lower, upper, strict=True):
        if least > -math.inf:
            model.addCons(dot(row, columns) >= least)
        if most < math.inf:
            model.addCons(dot(row, columns) <= most)


def _add_recourse(model, program, data, x, far):
    """Adds one scenario, and returns its recourse and the cost of that."""
    second = slice(program.first_columns, None)
    y = _add_columns(model, data.lower[second], data.upper[second], program.integer[second], far)
    _add_rows(model, data.matrix, data.row_lower, data.row_upper, [*x, *y])
    return y, dot(data.cost[second], y)


def _minimise(model, expression):
    model.setObjective(expression)
    model.optimize()
    if model.getStatus() not in ("optimal", "infeasible"):
        raise UnknownError(f"the oracle does not know: SCIP ended with {model.getStatus()}")
    return model.getObjVal() if model.getStatus() == "optimal" else math.inf


def _solve_recourse(program, data, decision):
    model = _new_model()
    return _minimise(model, _add_recourse(model, program, data, decision.tolist(), FAR)[1])


def _solve_equivalent(program, far, extend=None):
    """The optimum with columns boxed, and the largest magnitude in its solution."""
    model = _new_model()
    first, rows = slice(program.first_columns), slice(program.first_rows)
    lower, upper = program.column_lower[first], program.column_upper[first]
    x = _add_columns(model, lower, upper, program.integer[first], far)
    matrix = program.matrix.toarray()[rows, first]
    _add_rows(model, matrix, program.row_lower[rows], program.row_upper[rows], x)

    kept = np.flatnonzero(program.scenarios.probability)
    weight = program.scenarios.probability[kept]
    columns, outcomes = [], []
    for scenario in kept:
        data = realise(program, scenario)
        y, recourse = _add_recourse(model, program, data, x, far)
        columns.append([*x, *y])
        outcomes.append(dot(data.cost[first], x) + recourse + data.offset)

    for target in program.targets:
        worst = target.values[target.probability > 0].max()
        worst = FAR / 10 if worst >= FAR_POINT else worst
        for outcome in outcomes:
            model.addCons(outcome <= worst)
        for point in np.unique(
            target.values[(target.values < worst) & (target.values > -FAR_POINT)]
        ).tolist():
            above = np.maximum(target.values - point, 0)
            kind, reach = ("B", float(worst) - point) if target.order == 1 else ("C", 1.0)
            excess = [model.addVar(vtype=kind) for _ in outcomes]
            for outcome, column in zip(outcomes, excess, strict=True):
                model.addCons(outcome - reach * column <= point)
            risk = above > 0 if target.order == 1 else above
            model.addCons(dot(weight, excess) <= risk @ target.probability)

    risk = dot(program.expectation_weight * weight, outcomes)
    if extend:
        risk += extend(model, columns, outcomes)
    value = _minimise(model, dot(program.objective, x) + risk + program.objective_offset)
    if value == math.inf:
        return value, 0.0
    return value, max(abs(model.getVal(column)) for column in model.getVars())
