"""Says a program of `risk_models` as a user would, in one of several spellings."""

import math

import numpy as np

import domsip as ds
from solver import oracle, risk_checks


def _rows(matrix, lower, upper, z):
    """Of one scenario, or with the scenarios in front."""
    given = ds.Uncertain if matrix.ndim == 3 else np.asarray
    rows = []
    for sign, side in ((-1, lower), (1, upper)):
        finite = np.isfinite(side)
        if (used := np.atleast_2d(finite).any(axis=0)).any():
            left = given(sign * (matrix * finite[..., None])[..., used, :])
            rows.append(left @ z <= given(sign * np.where(finite, side, 0)[..., used]))
    return rows


class Spelling:
    """The seed chooses among lists and `Uncertain` data, costs and profits, and `Parameter`s."""

    def __init__(self, risk):
        self.risk, self.rng = risk, np.random.default_rng([risk.seed, 1])
        listed, profit, maximise = self.rng.random(3) < 0.35
        self.outcome_sign, self.objective_sign = 1 - 2 * int(profit), 1 - 2 * int(maximise)
        program, first = risk.program, risk.program.first_columns
        self.x = self._variables(range(first))
        recourse = range(first, len(program.cost))
        self.y = [self._variables(recourse) for _ in range(len(program.scenarios) if listed else 1)]
        self.z, self.listed = [ds.hstack(self.x + y) for y in self.y], listed
        self.measured = []  # each term with its expression

    def _variables(self, columns):
        return [ds.Variable(integer=bool(self.risk.program.integer[j])) for j in columns]

    def _number(self, value):
        return ds.Parameter(value=float(value)) if self.rng.random() < 0.2 else float(value)

    def _of_first(self, coefficients):
        return sum(float(weight) * x for weight, x in zip(coefficients, self.x, strict=True))

    def _each(self, quantity):
        table = self.risk.quantities[quantity]
        if self.listed:
            return [row[:-1] @ z + row[-1] for row, z in zip(table, self.z, strict=True)]
        return [ds.Uncertain(table[:, :-1]) @ self.z[0] + ds.Uncertain(table[:, -1])]

    def _one(self, each):
        return each if self.listed else each[0]

    def _measure(self, term):
        each = self._each(term.quantity)
        own = self._one(each)
        match term.measure:
            case "expectation" | "worst":
                said = getattr(ds, term.measure)(own)
            case "cvar" | "quantile":
                said = getattr(ds, term.measure)(own, self._number(term.level))
            case "mean_semideviation":
                said = ds.expectation(own) + self._number(term.level) * ds.semideviation(own)
            case "excess":
                said = ds.expectation(self._one([ds.pos(it - term.threshold) for it in each]))
            case "exceedance":
                said = 1 - ds.probability([it <= term.threshold for it in each])
        self.measured.append((term, said))
        return self._number(term.weight) * said

    def _dominance(self, target, quantity=None):
        sign = self.outcome_sign if quantity is None else int(self.rng.choice([1, -1]))
        values = np.minimum(target.values, 1e7)  # a benchmark is finite
        benchmark = ds.Benchmark(sign * values, target.probability)
        if quantity is None:
            return ds.Dominance(benchmark, target.order)
        outcome = self._one([sign * it for it in self._each(quantity)])
        return ds.Dominance(benchmark, target.order, outcome=outcome, profit=sign < 0)

    def _stages(self):
        program = self.risk.program
        first, rows = program.first_columns, program.first_rows
        x = ds.hstack(self.x) if first else None
        matrix = program.matrix.toarray()[:rows, :first]
        own = _rows(matrix, program.row_lower[:rows], program.row_upper[:rows], x) if first else []
        for j, variable in enumerate(self.x):
            own += [variable >= program.column_lower[j], variable <= program.column_upper[j]]
        data = [oracle.realise(program, scenario) for scenario in range(len(program.scenarios))]
        bounds = np.eye(len(program.cost))[first:]
        tables = [
            np.array([np.vstack([it.matrix, bounds]) for it in data]),
            np.array([np.r_[it.row_lower, it.lower[first:]] for it in data]),
            np.array([np.r_[it.row_upper, it.upper[first:]] for it in data]),
        ]
        word = "cost" if self.outcome_sign > 0 else "profit"
        parts = [slice(None)] if not self.listed else range(len(data))
        scenarios = [
            ds.Scenario(
                constraints=_rows(*(table[part] for table in tables), z),
                probability=program.scenarios.probability[part],
                **{word: self.outcome_sign * cost},
            )
            for part, z, cost in zip(parts, self.z, self._each(0), strict=True)
        ]
        return ds.FirstStage(self.x, constraints=own), self._one(scenarios)

    def problem(self):
        risk, program = self.risk, self.risk.program
        goal = self._of_first(program.objective) + program.objective_offset
        if program.expectation_weight:
            goal += program.expectation_weight * ds.expectation(self._one(self._each(0)))
        goal += sum(map(self._measure, risk.objective))
        dominances, limits = [self._dominance(target) for target in program.targets], []
        for each in risk.requirements:
            if target := each.terms[0].target:
                dominances.append(self._dominance(target, each.terms[0].quantity))
                continue
            linear = 0 if each.linear is None else self._of_first(each.linear)
            limits.append(sum(map(self._measure, each.terms)) + linear <= self._number(each.upper))
        objective = ds.Minimize(goal) if self.objective_sign > 0 else ds.Maximize(-goal)
        return ds.Problem(objective, *self._stages(), dominances, constraints=limits)


def solve_and_check(risk, optimum, **options):
    """Returns the result, and what is wrong with it, with its `.value`s or with its evaluation."""
    spelling = Spelling(risk)
    problem, sign = spelling.problem(), spelling.objective_sign
    result = problem.solve(**options)
    objective = math.inf if result.objective is None else sign * result.objective
    bound = -math.inf if result.bound is None else sign * result.bound
    if result.status in ("infeasible", "unbounded"):
        objective = bound = math.inf if result.status == "infeasible" else -math.inf
    faults = [*risk_checks.faults_of_claims(optimum, result.status, objective, bound, 1e-4)]
    if result.objective is None or not math.isfinite(objective):
        return result, faults
    x = np.array([variable.value for variable in spelling.x], dtype=float)
    y = np.array([[variable.value for variable in own] for own in spelling.y], dtype=float)
    count = len(risk.program.scenarios)
    y = y.reshape(count, -1) if spelling.listed else y.reshape(-1, count).T
    costs = spelling.outcome_sign * result.outcomes
    faults += risk_checks.faults_of_decision(risk, x, y, costs, objective)
    if np.isfinite(costs[risk.program.scenarios.probability > 0]).all():
        faults += risk_checks.faults_of_values(risk, x, y, spelling.measured)
    if not all(own.satisfied for own in (*result.measures, *result.dominance)):
        faults.append("the result shows a requirement as broken")
    again = problem.evaluate(result)
    # A hair beside a jump, recourse from its other side is feasible only within the tolerance.
    hair = np.abs(x * 720 - np.round(x * 720)) / 720
    is_worse = not sign * again.objective <= objective + 1e-4 * (1 + abs(objective))
    has_jump = risk.program.integer[len(x) :].any() and ((hair > 1e-12) & (hair < 1e-7)).any()
    if not again.acceptable or (is_worse and not has_jump):
        faults.append(f"its own decision is evaluated as {again!r}")
    return result, faults
