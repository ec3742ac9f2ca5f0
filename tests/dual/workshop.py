"""Machines are bought now, and what they cannot make is bought in whole lots later."""

import itertools
from dataclasses import replace

import numpy as np

import domsip as ds
from domsip.formats.load import load
from domsip.solve.options import Options
from domsip.solve.run import solve_program

OUTPUT = np.array([[3, 1, 0], [0, 2, 3]])
PRICE = np.array([3, 4, 5])
LOT, LOT_PRICE = 2, np.array([7, 9])
DEMAND = np.array([[4, 15], [14, 3], [9, 9], [17, 12], [2, 5], [7, 18]])
PROBABILITY = np.array([3, 2, 4, 1, 3, 2]) / 15
DECISIONS = np.array(list(itertools.product(range(7), repeat=3)))


def outcomes(machines):
    lots = np.ceil(np.maximum(DEMAND - OUTPUT @ machines, 0) / LOT - 1e-7)
    return PRICE @ machines + lots @ LOT_PRICE


BENCHMARK = outcomes(np.array([3, 1, 3])) + np.array([9, 4, 6, 9, 2, 7])


def acceptable(machines, order):
    def risk(values):
        excess = np.subtract.outer(values, BENCHMARK)
        return PROBABILITY @ (excess > 1e-5 if order == 1 else np.maximum(excess, 0))

    return (risk(outcomes(machines)) <= risk(BENCHMARK) + 1e-5).all()


def optimum(order, objective=PRICE):
    return min(objective @ x for x in DECISIONS if acceptable(x, order))


def workshop(order=2, *, objective=PRICE, continuous=(), maximise=False):
    """The machines in `continuous` may be bought in parts."""
    machines = [
        ds.Variable(integer=j not in continuous, bounds=[0, 6], name=f"m{j}_01") for j in range(3)
    ]
    x, lots = ds.hstack(machines), ds.Variable(2, integer=True, nonneg=True, name="lots")
    scenario = ds.Scenario(
        cost=LOT_PRICE @ lots,
        constraints=[OUTPUT @ x + LOT * lots >= ds.Uncertain(DEMAND)],
        probability=PROBABILITY,
    )
    return ds.Problem(
        ds.Maximize(-(objective @ x)) if maximise else ds.Minimize(objective @ x),
        ds.FirstStage(machines, cost=PRICE @ x),
        scenario,
        ds.Dominance(ds.Benchmark(BENCHMARK, PROBABILITY), order=order),
    )


def write(folder, settings="", files=(), **model):
    """The problem as files. `settings` go first in the specification, so they count."""
    workshop(**model).write(f"{folder}/")
    specification, listed = folder / "sip.in", folder / "files2sip"
    kept = [
        line
        for line in specification.read_text().splitlines()
        if line.split()[0] not in ("NODELIM", "TIMELIM", "RELATIVE", "VIS")
    ]
    specification.write_text("\n".join([*settings.split("; "), *kept]) + "\n")
    for name, text in dict(files).items():
        (folder / name).write_text(text)
        if name != "mult":
            listed.write_text(f"{listed.read_text()}{name}\n")


def read(folder, settings="", files=(), **model):
    write(folder, settings, files, **model)
    return load(folder)


def trace(program, options=None, **changes):
    """The dual method's solution, and its events."""
    events = []
    options = replace(options or Options(), **({"method": "dual", "time_limit": 30} | changes))
    return solve_program(program, options, on_node=events.append), events
