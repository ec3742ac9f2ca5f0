"""Times the modelling language: `python benchmarks/modelling.py`.

Each model is built once in a fresh process, from the first variable to the solver's arrays.
Memory is the peak of the whole process.
"""

import multiprocessing
import resource
import sys
import time

import numpy as np

import domsip as ds


def supply(demand):
    """Four plants and 25 customers, whose demands are the random values."""
    rng = np.random.default_rng(0)
    size = ds.Variable(4, nonneg=True)
    ship, short = ds.Variable((4, 25), nonneg=True), ds.Variable(25, nonneg=True)
    first = ds.FirstStage(size, cost=ds.sum(size))
    cost = ds.sum(ds.multiply(rng.uniform(1, 5, (4, 25)), ship)) + 40 * ds.sum(short)
    scenarios = [
        ds.Scenario(cost, [ds.sum(ship, axis=0) + short >= row, ds.sum(ship, axis=1) <= size])
        for row in demand
    ]
    return ds.Problem(ds.Minimize(first.cost), first, scenarios, ds.Dominance(ds.Benchmark([9e3])))


def vectorised():
    samples = np.random.default_rng(1).uniform(10, 30, (100_000, 25))
    return lambda: supply([ds.Uncertain(samples)])


def listed():
    samples = np.random.default_rng(1).uniform(10, 30, (2_000, 25))
    return lambda: supply(samples)


def chain(library):
    x = library.Variable(10_001, nonneg=True)
    return x, [x[i] + 2 * x[i + 1] >= i % 7 for i in range(10_000)]


def one_by_one():
    def build():
        x, constraints = chain(ds)
        first = ds.FirstStage(x, ds.sum(x), constraints)
        return ds.Problem(ds.Minimize(first.cost), first, ds.Scenario())

    return build


def one_by_one_in_cvxpy():
    import cvxpy as cp

    def build():
        x, constraints = chain(cp)
        return cp.Problem(cp.Minimize(cp.sum(x)), constraints).get_problem_data(cp.SCIPY)

    return build


CASES = {
    "100,000 scenarios of 25 random values": vectorised,
    "a list of 2,000 such scenarios": listed,
    "10,000 constraints one by one": one_by_one,
    "the same in CVXPY": one_by_one_in_cvxpy,
}


def measure(prepare):
    build = prepare()
    started = time.perf_counter()
    build()  # a Problem without Parameters is lowered as it is made
    seconds = time.perf_counter() - started
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return seconds, peak / (2**20 if sys.platform == "darwin" else 2**10)


def main():
    print("| model | seconds | peak MB |\n| --- | ---: | ---: |")
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        for title, prepare in CASES.items():
            seconds, memory = pool.apply(measure, (prepare,))
            print(f"| {title} | {seconds:.2f} | {memory:.0f} |")


if __name__ == "__main__":
    main()
