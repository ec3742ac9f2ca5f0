"""Seeded models of the kind that dominance is used on: many decisions, and a large recourse.

Each is written as a textbook would, without the rows that experts add to tighten it.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from builder import Builder, Indices
from domsip.formats.goal import with_expected_cost
from domsip.program import Floats, Program, Slot, Target

REFERENCE_SCENARIOS = 4


def commitment(rng: np.random.Generator, units: int, hours: int, scenarios: int) -> Program:
    """Unit commitment over a day that repeats: switch units on, then dispatch within ramps."""
    most = rng.integers(80, 400, (units, 1))
    least, ramp = (most * rng.uniform(0.25, 0.4, (2, units, 1))).round()
    idle = (most * rng.uniform(2, 5, (units, 1))).round()
    start_cost = (idle * rng.uniform(1, 3, (units, 1))).round()
    fuel, hold = rng.uniform(20, 40, (units, 1)).round(1), rng.integers(1, min(5, hours), units)
    mean = most.sum() * (0.5 - 0.17 * np.cos(2 * np.pi * (np.arange(hours) - 2) / hours))
    demand = (mean * (1 + 0.08 * _drift(rng, scenarios, hours))).round(2)
    each = np.ones((units, hours))

    model = Builder()
    on = model.columns(idle * each, 1, integer=True)
    start = model.columns(start_cost * each, 1, integer=True)
    started = model.rows(0 * each, np.inf)
    _put_change(model, started, on, -1)
    model.put(started, start, 1)
    stays_on, stayed_off = model.rows(-np.inf, 0 * each), model.rows(-np.inf, each)
    model.put(stays_on, on, -1)
    for unit in range(units):
        model.put(stayed_off[unit], np.roll(on[unit], hold[unit]), 1)
        for lag in range(hold[unit]):
            model.put([stays_on[unit], stayed_off[unit]], np.roll(start[unit], lag), 1)
    model.end_first_stage()

    power, balance = model.columns(fuel * each), model.rows(mean, mean)
    model.put(balance, power, 1)
    model.put(balance, model.columns(np.full(hours, 500)), 1)  # load that is shed
    model.put(balance, model.columns(np.zeros(hours)), -1)  # power that is spilt
    _put_range(model, power, on, least, most)
    _put_change(model, model.rows(-ramp * each, ramp * each), power, 1)
    model.vary(Slot.ROW_BOTH, balance, -1, demand)
    return model.program()


def network(
    rng: np.random.Generator, nodes: int, arcs: int, commodities: int, scenarios: int
) -> Program:
    """Multicommodity network design: build arcs, then route each demand or pay for its loss."""
    pairs = np.argwhere(1 - np.eye(nodes))
    tail, head = pairs[rng.permutation(len(pairs))[:arcs]].T
    origin, destination = pairs[rng.permutation(len(pairs))[:commodities]].T
    place = rng.random((nodes, 2))
    length = 2 + 8 * np.linalg.norm(place[tail] - place[head], axis=1)
    size, mean = rng.integers(60, 140, len(tail)), rng.uniform(12, 30, len(origin))
    fixed = (length * rng.uniform(30, 60, len(tail))).round()
    shocks = rng.standard_normal((scenarios, len(origin) + 1)).clip(-3, 3)
    demand = (mean * np.exp(0.12 * shocks[:, :1] + 0.25 * shocks[:, 1:])).round(2)

    model = Builder()
    build = model.columns(fixed, 1, integer=True)
    model.end_first_stage()
    flow = model.columns(length.round(1) * np.ones((len(origin), 1)))
    lost, each = model.columns(np.full(len(origin), 90)), np.arange(len(origin))
    balance = model.rows(0, np.zeros((len(origin), nodes)))
    ends = np.stack([balance[each, origin], balance[each, destination]])
    model.put(balance[:, tail], flow, 1)
    model.put(balance[:, head], flow, -1)
    model.put(ends, lost, [[1], [-1]])
    room = model.rows(-np.inf, np.zeros(len(tail)))
    model.put(room, flow, 1)
    model.put(room, build, -size)
    model.vary(Slot.ROW_BOTH, ends, -1, np.stack([demand, -demand], axis=1))
    return model.program()


def capacity(rng: np.random.Generator, plants: int, periods: int, scenarios: int) -> Program:
    """Capacity expansion in regions on a ring: continuous, with random yields and fuel costs."""
    regions = max(2, plants // 5)
    region, weather = np.arange(plants) % regions, rng.random(plants) < 0.4
    fuel = np.where(weather, 0, rng.uniform(20, 70, plants))
    price = periods * (30 - fuel / 3) * rng.uniform(0.7, 1.1, plants) / np.where(weather, 2, 1)
    line_price = periods * rng.uniform(1, 3, regions)
    wave = np.sin(2 * np.pi * np.arange(periods) / periods + rng.random((regions, 1)))
    mean = rng.uniform(50, 150, (regions, 1)) * (1 + 0.3 * wave)
    drift = _drift(rng, scenarios, (plants + regions) * periods).reshape(scenarios, -1, periods)
    wind = 1 / (1 + np.exp(0.5 - drift[:, :plants]))
    yields = np.where(weather[:, None], wind, 0.9 + 0.03 * drift[:, :plants]).round(3)
    costs = fuel[:, None] * np.exp(0.2 * drift[:, :plants, :1]) * np.ones(periods)

    model = Builder()
    size, line = model.columns(price.round(1), 300), model.columns(line_price.round(1))
    model.end_first_stage()
    power, balance = model.columns(fuel[:, None] * np.ones(periods)), model.rows(mean, np.inf)
    model.put(balance[region], power, 1)
    model.put(balance, model.columns(np.full(mean.shape, 400)), 1)
    available = model.rows(-np.inf, np.zeros(power.shape))
    model.put(available, power, 1)
    model.put(available, size[:, None], -1)
    for sign in (1, -1):
        sent, room = model.columns(np.ones(mean.shape)), model.rows(-np.inf, 0 * mean)
        model.put([balance, np.roll(balance, sign, axis=0)], sent, [[[-1]], [[0.97]]])
        model.put(room, sent, 1)
        model.put(room, np.roll(line, max(sign, 0))[:, None], -1)
    model.vary(Slot.ROW_LOWER, balance, -1, (mean * (1 + 0.1 * drift[:, plants:])).round(2))
    model.vary(Slot.MATRIX, available, size[:, None], -yields)
    model.vary(Slot.COST, -1, power, costs.round(2))
    return model.program()


def dispersed(rng: np.random.Generator, engines: int, hours: int, scenarios: int) -> Program:
    """Engines that make power and heat, switched in both stages. A day's first sixth is sure."""
    most = rng.uniform(1.5, 4, (engines, 1)).round(1)
    fuel, heat = rng.uniform(60, 75, (engines, 1)).round(), rng.uniform(1.1, 1.4, (engines, 1))
    idle, start_cost = rng.integers(15, 30, (engines, 1)), rng.integers(40, 80, (engines, 1))
    day = np.sin(np.pi * np.arange(hours) / hours) ** 2
    need, price = most.sum() * np.stack([0.3 + 0.4 * day, 0.7 - 0.3 * day]), 45 + 60 * day
    drift = _drift(rng, scenarios, 3 * hours).reshape(scenarios, 3, hours)
    sure = max(1, hours // 6)

    model = Builder()
    before: list[Indices] = []
    for stage in slice(sure), slice(sure, hours):
        each = np.ones((engines, len(day[stage])))
        on = model.columns(idle * each, 1, integer=True)
        start = model.columns(start_cost * each, 1, integer=True)
        power, bought = model.columns(fuel * each), model.columns(price[stage])
        sold, stored = model.columns(-30 * each[0], most.sum() / 2), model.columns(0 * each[0], 20)
        powers, heats = model.rows(need[:, stage].round(2), need[:, stage].round(2))
        model.put(powers, power, 1)
        model.put(powers, [bought, sold], [[1], [-1]])
        model.put(heats, power, heat.round(2))
        boiled, vented = model.columns([55 * each[0], 5 * each[0]])
        model.put(heats, [boiled, vented, stored], [[1], [-1], [-1]])
        model.put(heats[1:], stored[:-1], 0.98)
        _put_range(model, power, on, most / 2, most)
        started = model.rows(0 * each, np.inf)
        model.put(started, [start, on], [[[1]], [[-1]]])
        model.put(started[:, 1:], on[:, :-1], 1)
        if before:
            model.put(started[:, 0], before[0], 1)
            model.put(heats[0], before[1], 0.98)
        else:
            before = [on[:, -1], stored[-1]]
            model.end_first_stage()
    demand = (need * (1 + 0.12 * drift[:, :2]))[..., sure:]
    model.vary(Slot.ROW_BOTH, np.stack([powers, heats]), -1, demand.round(2))
    model.vary(Slot.COST, -1, bought, (price * np.exp(0.15 * drift[:, 2]))[:, sure:].round(2))
    return model.program()


def reference_plan(program: Program) -> Floats:
    """A cheap plan for the first few scenarios, from HiGHS on their deterministic equivalent."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    from domsip.solve.extensive import extensive_form

    values = program.scenarios.values[:REFERENCE_SCENARIOS]
    few = replace(
        program.scenarios, probability=np.full(len(values), 1 / len(values)), values=values
    )
    form = extensive_form(with_expected_cost(replace(program, scenarios=few)))
    found = milp(
        form.cost,
        constraints=LinearConstraint(form.matrix, form.row_lower, form.row_upper),
        integrality=form.integer,
        bounds=Bounds(form.column_lower, form.column_upper),
        options={"node_limit": 1, "mip_rel_gap": 0.01},
    )
    first = slice(program.first_columns)
    return np.where(program.integer[first], found.x[first].round(), found.x[first])


def with_benchmark_of(
    program: Program, plan: Floats, order: int, points: int, room: float
) -> Program:
    """Sets the tightest benchmark on these many points that `plan` meets, `room` percent higher."""
    from domsip.solve.run import best_recourse

    outcomes = np.sort(best_recourse(program, plan).outcomes)
    if order == 1:
        slices = np.array_split(outcomes, min(points, len(outcomes)))
        values = np.array([part[-1] for part in slices])
        probability = np.array([len(part) for part in slices]) / len(outcomes)
    else:
        # Each outcome is spread over the two points beside it, which keeps its mean.
        values = np.unique(np.quantile(outcomes, np.linspace(0, 1, max(points, 2))))
        shares = [np.interp(outcomes, values, unit).mean() for unit in np.eye(len(values))]
        probability = np.array(shares)
    return replace(
        program, targets=(Target(values + np.abs(values) * room / 100, probability, order),)
    )


def _drift(rng: np.random.Generator, scenarios: int, steps: int) -> Floats:
    """Standard normal values, each much like the one before."""
    values = rng.standard_normal((scenarios, steps))
    for step in range(1, steps):
        values[:, step] = 0.85 * values[:, step - 1] + 0.527 * values[:, step]
    return values.clip(-3, 3)


def _put_change(model: Builder, rows: Indices, columns: Indices, sign: int) -> None:
    """Adds sign * (this hour's value - the last hour's)."""
    model.put(rows, columns, sign)
    model.put(rows, np.roll(columns, 1, axis=1), -sign)


def _put_range(model: Builder, power: Indices, on: Indices, least: Floats, most: Floats) -> None:
    for limit, sides in (least, (0, np.inf)), (most, (-np.inf, 0)):
        rows = model.rows(np.full(power.shape, sides[0]), sides[1])
        model.put(rows, power, 1)
        model.put(rows, on, -limit)
