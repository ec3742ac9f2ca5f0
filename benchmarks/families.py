"""Seeded problems at any size, built straight as `Program`s.

A name says which: family, its sizes, scenarios, order, and then any of the benchmark's points,
its tightness and the seed. `supply_10_25_2000_o2_k20_t0.9_s3` has 10 sites, 25 customers and 2,000
scenarios. Order 0 has no benchmark and minimises the expected cost.

Tightness 0 allows the outcomes of a lean plan, and 1 only those of an ample one. Both are taken
from the first scenarios, which do not change with their number, so neither does the benchmark.

The families of `field_families.py` have no such plans. Their benchmark is what the cheapest plan
for a few scenarios achieves in all, plus some room, as a planner's would be. `r` gives the room in
percent, and `_mean` asks for the least expected cost: `commitment_10_24_100_o2_r0.1_mean`.

At order 1, `c` makes the benchmark a chance constraint. In `stock_20_500_o1_c5`, 5 % of the
scenarios may have any outcome, and the others must keep what the plan keeps as often.

A last word adds a risk measure, as in `supply_10_25_2000_o0_cvar`: see `risk_families.py`.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

import field_families
import risk_families
from builder import Builder, Draft
from domsip.formats.goal import with_expected_cost
from domsip.program import Floats, Program, Slot, Target

PILOT_SCENARIOS = 100
NAME = re.compile(
    r"(?P<family>[a-z]+)(?P<sizes>(?:_[1-9]\d*)+)_o(?P<order>[012])"
    r"(?:_k(?P<points>[1-9]\d*)|_c(?P<chance>[1-9]\d?))?"
    r"(?:_t(?P<tightness>-?\d+\.?\d*))?(?:_r(?P<room>\d+\.?\d*))?"
    r"(?:_s(?P<seed>\d+))?(?P<mean>_mean)?"
    rf"(?:_(?P<risk>{'|'.join(risk_families.WORDS)}))?"
)


def supply(
    rng: np.random.Generator, sites: int, customers: int, scenarios: int, *, switches: bool = False
) -> Draft:
    """Build and size plants, then ship to customers or pay for the shortage: linear recourse."""
    fixed, unit = rng.integers(100, 300, sites), rng.uniform(3, 6, sites).round(2)
    distance = np.linalg.norm(rng.random((sites, 1, 2)) - rng.random((customers, 2)), axis=2)
    mean, start_cost = rng.uniform(10, 30, customers), rng.integers(40, 120, sites)
    shocks = rng.standard_normal((scenarios, customers + 1)).clip(-3, 3)
    demand = (mean * np.exp(0.2 * shocks[:, :1] + 0.25 * shocks[:, 1:])).round(1)
    largest = round(mean.sum() * max(4 / sites, 0.4))

    model = Builder()
    build, size = model.columns(fixed, 1, integer=True), model.columns(unit)
    link = model.rows(-np.inf, np.zeros(sites))
    model.put(link, size, 1)
    model.put(link, build, -largest)
    model.end_first_stage()
    ship = model.columns((2 + 20 * distance).round(2))
    served, capacity = model.rows(mean, np.inf), model.rows(-np.inf, np.zeros(sites))
    model.put(served, ship, 1)
    model.put(served, model.columns(np.full(customers, 40)), 1)
    model.put(capacity[:, None], ship, 1)
    model.put(capacity, size, -1)
    model.vary(Slot.ROW_LOWER, served, -1, demand)
    if switches:
        running = model.rows(-np.inf, np.zeros(sites))
        model.put(running[:, None], ship, 1)
        model.put(running, model.columns(start_cost, 1, integer=True), -largest)

    def plan(cover: float) -> Floats:
        count = min(sites, int(np.ceil(cover * mean.sum() / largest)))
        chosen = np.argsort(np.argsort(fixed / largest + unit + 20 * distance.mean(axis=1))) < count
        return np.concatenate([chosen, chosen * min(largest, cover * mean.sum() / count)])

    return Draft(model.program(), plan(0.6), plan(1.15))


def startup(rng: np.random.Generator, sites: int, customers: int, scenarios: int) -> Draft:
    """As `supply`, but a plant must be started, at a cost, before it ships: mixed recourse."""
    return supply(rng, sites, customers, scenarios, switches=True)


def sizing(rng: np.random.Generator, sites: int, customers: int, scenarios: int) -> Draft:
    """As `supply`, but a share of a plant may be built: a linear program."""
    draft = supply(rng, sites, customers, scenarios)
    linear = replace(draft.program, integer=np.zeros_like(draft.program.integer))
    return replace(draft, program=linear)


def sslp(rng: np.random.Generator, servers: int, clients: int, scenarios: int) -> Draft:
    """Server location, after Ntaimo and Sen: a binary first stage and mixed-binary recourse."""
    fixed, load = rng.integers(40, 81, servers), rng.integers(0, 26, (clients, servers))
    present = (rng.random((scenarios, clients)) < 0.5).astype(float)
    capacity = round(1.5 * load.max(axis=1).sum() / servers)

    model = Builder()
    opened = model.columns(fixed, 1, integer=True)
    model.put(model.rows(-np.inf, [servers]), opened, 1)
    model.end_first_stage()
    assign = model.columns(-load, 1, integer=True)
    room, served = model.rows(-np.inf, np.zeros(servers)), model.rows(1, np.ones(clients))
    model.put(room, assign, load)
    model.put(room, opened, -capacity)
    model.put(room, model.columns(np.full(servers, 1000)), -1)
    model.put(served[:, None], assign, 1)
    model.vary(Slot.ROW_BOTH, served, -1, present)

    rank = np.argsort(np.argsort(fixed))
    ample = max(2, round(0.3 * servers))
    return Draft(model.program(), (rank < ample - 1).astype(float), (rank < ample).astype(float))


def dcap(
    rng: np.random.Generator, resources: int, tasks: int, periods: int, scenarios: int
) -> Draft:
    """Capacity acquisition, after Ahmed and Garcia: binary recourse in blocks, with random W."""
    shape = periods, resources
    unit, fixed = rng.uniform(5, 10, shape).round(2), rng.uniform(10, 50, shape).round(2)
    work = rng.uniform(5, 10, (periods, tasks, resources)).round(2)
    penalty = rng.uniform(100, 200, (periods, tasks)).round(2)
    need = rng.uniform(0.5, 1.5, (scenarios, periods, tasks, 1)).round(3)
    step = 0.7 * tasks / resources

    model = Builder()
    bought, buying = model.columns(unit), model.columns(fixed, 1, integer=True)
    link = model.rows(-np.inf, np.zeros(shape))
    model.put(link, bought, 1)
    model.put(link, buying, -step)
    model.end_first_stage()
    assign = model.columns(work, 1, integer=True)
    room, done = model.rows(-np.inf, np.zeros(shape)), model.rows(1, np.ones((periods, tasks)))
    for period in range(periods):
        model.put(room[period:], bought[period], -1)
    model.put(room[:, None], assign, 1)
    model.put(done[..., None], assign, 1)
    model.put(done, model.columns(penalty, 1, integer=True), 1)
    model.vary(Slot.MATRIX, room[:, None], assign, need.repeat(resources, axis=3))

    def plan(buying_periods: int) -> Floats:
        chosen = np.repeat(np.arange(periods) < buying_periods, resources)
        return np.concatenate([step * chosen, chosen])

    return Draft(model.program(), plan(1), plan(2))


def portfolio(rng: np.random.Generator, assets: int, scenarios: int) -> Draft:
    """The best mean return, long only: no recourse. The ample plan is an equal-weight index."""
    beta, drift = rng.uniform(0.5, 1.5, assets), rng.normal(4e-4, 4e-4, assets)
    noise = rng.uniform(0.008, 0.025, assets)
    shocks = rng.standard_t(5, (scenarios, assets + 1))
    returns = drift + 0.008 * beta * shocks[:, :1] + noise * shocks[:, 1:]

    model = Builder()
    weights = model.columns(-returns.mean(axis=0), 1)
    model.put(model.rows(1, [1]), weights, 1)
    model.end_first_stage()
    model.vary(Slot.COST, -1, weights, -returns)
    best = np.arange(assets) == returns.mean(axis=0).argmax()
    return Draft(model.program(), 1.0 * best, np.full(assets, 1 / assets))


def stock(rng: np.random.Generator, products: int, scenarios: int) -> Draft:
    """The cheapest stock of each product. The outcome is the shortage of all, without that cost."""
    price, mean = rng.uniform(1, 3, products).round(2), rng.uniform(50, 150, products)
    shocks = rng.standard_normal((scenarios, products + 1))
    demand = (mean * np.exp(0.1 * shocks[:, :1] + 0.15 * shocks[:, 1:])).round(1)

    model = Builder()
    held = model.columns(price)
    model.end_first_stage()
    served = model.rows(mean, np.inf)
    model.put(served, held, 1)
    model.put(served, model.columns(np.ones(products)), 1)
    model.vary(Slot.ROW_LOWER, served, -1, demand)
    return _without_shortage(model.program(), 10 * mean)


def service(rng: np.random.Generator, resources: int, customers: int, scenarios: int) -> Draft:
    """Resource planning, after Luedtke: as `stock`, but each resource can serve some customers."""
    price, mean = rng.uniform(0.8, 1.2, resources).round(2), rng.uniform(50, 150, customers)
    able = rng.random((resources, customers)) < 0.2
    able[rng.integers(resources, size=customers), np.arange(customers)] = True
    resource, customer = able.nonzero()
    rate = (price[resource] * rng.uniform(0.8, 1.2, len(resource))).round(2)
    shocks = rng.standard_normal((scenarios, customers + 1))
    demand = (mean * np.exp(0.05 * shocks[:, :1] + 0.25 * shocks[:, 1:])).round(1)

    model = Builder()
    held = model.columns(price)
    model.end_first_stage()
    used = model.columns(np.zeros(len(rate)))
    served, room = model.rows(mean, np.inf), model.rows(-np.inf, np.zeros(resources))
    model.put(served[customer], used, rate)
    model.put(served, model.columns(np.ones(customers)), 1)
    model.put(room[resource], used, 1)
    model.put(room, held, -1)
    model.vary(Slot.ROW_LOWER, served, -1, demand)
    return _without_shortage(model.program(), np.full(resources, 10 * mean.sum()))


def _without_shortage(program: Program, plenty: Floats) -> Draft:
    cost = np.where(np.arange(len(program.cost)) < program.first_columns, 0, program.cost)
    return Draft(replace(program, cost=cost), plenty, plenty)


FAMILIES: dict[str, tuple[Callable[..., Draft | Program], str]] = {
    "supply": (supply, "sites_customers_scenarios"),
    "startup": (startup, "sites_customers_scenarios"),
    "sizing": (sizing, "sites_customers_scenarios"),
    "sslp": (sslp, "servers_clients_scenarios"),
    "dcap": (dcap, "resources_tasks_periods_scenarios"),
    "portfolio": (portfolio, "assets_scenarios"),
    "stock": (stock, "products_scenarios"),
    "service": (service, "resources_customers_scenarios"),
    "commitment": (field_families.commitment, "units_hours_scenarios"),
    "network": (field_families.network, "nodes_arcs_commodities_scenarios"),
    "capacity": (field_families.capacity, "plants_periods_scenarios"),
    "dispersed": (field_families.dispersed, "engines_hours_scenarios"),
}


def generate(name: str) -> Program:
    """The problem of that name. Raises `ValueError` if there is none."""
    match = NAME.fullmatch(name)
    family, pattern = FAMILIES.get(match["family"] if match else "", (None, ""))
    if not match or not family or match["sizes"].count("_") != pattern.count("_") + 1:
        forms = ", ".join(f"{key}_{form}_o2" for key, (_, form) in FAMILIES.items())
        raise ValueError(f"{name!r} has none of the forms {forms}")
    rng = np.random.default_rng(int(match["seed"] or 0))
    draft = family(rng, *map(int, match["sizes"].split("_")[1:]))
    program, order = draft.program if isinstance(draft, Draft) else draft, int(match["order"])
    _refuse_unused(match, has_plans=isinstance(draft, Draft))
    if order > 0 and isinstance(draft, Draft):
        program = replace(program, targets=(_target_between(draft, order, match),))
    elif order > 0:
        plan = field_families.reference_plan(program)
        points = len(program.scenarios) if match["chance"] else int(match["points"] or 5)
        room = float(match["room"] or 0.2)
        program = field_families.with_benchmark_of(program, plan, order, points, room)
    if match["chance"]:
        program = replace(program, targets=(_chance_of(program.targets[0], int(match["chance"])),))
    if match["risk"]:
        return risk_families.with_risk(program, match["risk"], rng)
    return with_expected_cost(program) if order == 0 or match["mean"] else program


def _refuse_unused(match: re.Match[str], *, has_plans: bool) -> None:
    if match["order"] == "0":
        unused, reason = ["points", "tightness", "room"], "order 0 has no benchmark"
    elif has_plans:
        unused, reason = ["room"], "this family takes a tightness, as in _t0.9"
    else:
        unused, reason = ["tightness"], "this family takes room in percent, as in _r0.2"
    if match["chance"] and match["order"] != "1":
        unused, reason = ["chance"], "only order 1 has chance constraints"
    for part in unused:
        if match[part]:
            raise ValueError(f"{match.string!r} sets the {part}, but {reason}")


def _target_between(draft: Draft, order: int, match: re.Match[str]) -> Target:
    program, tightness = draft.program, float(match["tightness"] or 0.9)
    lean, ample = (np.sort(_outcomes(program, plan)) for plan in (draft.lean, draft.ample))
    outcomes = ample + (1 - tightness) * np.maximum(lean - ample, 0)
    if match["chance"] or not (program.second_columns or match["points"]):
        return Target(outcomes, np.full(len(outcomes), 1 / len(outcomes)), order)
    return _coarse_target(outcomes, int(match["points"] or 4), order)


def _chance_of(equally_likely: Target, percent: int) -> Target:
    kept = 1 - percent / 100
    point = np.quantile(equally_likely.values, kept, method="higher")
    return Target(np.array([point, np.inf]), np.array([kept, 1 - kept]), 1)


def _outcomes(program: Program, plan: Floats) -> Floats:
    from domsip.solve.run import best_recourse

    table = program.scenarios
    if not program.second_columns:
        return table.values @ plan
    values = table.values[:PILOT_SCENARIOS]
    pilot = replace(table, probability=np.full(len(values), 1 / len(values)), values=values)
    return best_recourse(replace(program, scenarios=pilot), plan).outcomes.round(4)


def _coarse_target(outcomes: Floats, points: int, order: int) -> Target:
    """Equal slices of the sorted outcomes, and a rare last point that leaves room for any tail."""
    tail = np.array([2 * outcomes[-1] - outcomes[0]])
    if points == 1:
        return Target(tail, np.ones(1), order)
    slices = outcomes.repeat(points - 1).reshape(points - 1, -1)
    means = slices.mean(axis=1)
    # The means alone would be stricter than the outcomes that they stand for.
    padded = means + np.maximum(slices - means[:, None], 0).mean(axis=1)
    values = slices.max(axis=1) if order == 1 else padded
    probability = np.append(np.full(points - 1, 0.99 / (points - 1)), 0.01)
    return Target(np.append(values, tail), probability, order)
