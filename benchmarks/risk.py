"""Times what a CVaR adds to a mean, and a frontier against single solves.

    python benchmarks/risk.py
    python benchmarks/risk.py --means sslp_5_25_100_o0 --frontiers ''

A frontier shifts the case's benchmark, or else varies its limit or the weight of its measure.
`compare.py` times limits on other quantities against the equivalent. Writes risk.json and risk.md.
"""

from __future__ import annotations

import argparse
import re
import statistics
import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from domsip.program import Program
from domsip.solve.options import Options
from domsip.solve.run import solve_program
from domsip.solve.sequence import Series, halving_order
from domsip.solve.solution import Solution
from families import generate
from measure import Record
from results import (
    PROVED,
    Results,
    common_arguments,
    common_options,
    machine,
    markdown,
    number,
    run_command,
)

MEANS = (
    "supply_10_25_2000_o0_s1,supply_10_25_2000_o0_s2,supply_15_30_1000_o0_s3,"
    "sslp_10_50_200_o0_s1,sslp_10_50_200_o0_s2,sslp_5_25_2000_o0_s3"
)
FRONTIERS = (
    "sslp_10_50_200_o2_k10_s1,sslp_5_25_200_o0_s1_cvar,supply_10_25_1000_o2_k20_s1,"
    "supply_10_25_500_o0_s1_cvar,sizing_10_25_500_o0_s1_emit,supply_10_25_500_o0_s1_shed,"
    "startup_8_20_50_o2_s1,dcap_2_3_3_200_o2_s1,portfolio_20_8000_o2_s1"
)
POINTS = 20
REPEATS = 3


def parse_arguments() -> argparse.Namespace:
    parser = common_arguments(__doc__)
    parser.add_argument("--means", default=MEANS, help="generated names of order 0, with commas")
    parser.add_argument("--frontiers", default=FRONTIERS, help="likewise, of any order")
    return parser.parse_args()


def time_means(name: str, options: Options) -> Record:
    programs = {"mean": generate(name), "mean and CVaR": generate(f"{name}_cvar")}
    runs = [{k: solve_program(it, options) for k, it in programs.items()} for _ in range(REPEATS)]
    seconds = {key: statistics.median(run[key].seconds for run in runs) for key in programs}
    faults = [f"{key}: {it.status}" for key, it in runs[0].items() if it.status not in PROVED]
    return {"seconds": seconds, "faults": faults}


def points_of(name: str) -> list[Program]:
    program = generate(name)
    if program.targets:  # from a lean plan's outcomes to those of the case
        lean_name = re.sub(r"(_s\d+)?$", r"_t0\1", name, count=1)
        (target,), (lean,) = program.targets, generate(lean_name).targets
        shifts = np.linspace(0, (lean.values - target.values) @ target.probability, POINTS)
        targets = (replace(target, values=target.values + shift) for shift in shifts)
        return [replace(program, targets=(own,)) for own in targets]
    if program.terms:
        terms = (replace(program.terms[0], weight=w) for w in np.linspace(0.1, 2, POINTS))
        return [replace(program, terms=(term,)) for term in terms]
    (limit,) = program.requirements
    factors = (0.95, 1.1) if limit.terms[0].name == "emissions" else (0.1, 2)
    limits = (replace(limit, upper=limit.upper * f) for f in np.linspace(*factors, POINTS))
    return [replace(program, requirements=(own,)) for own in limits]


def as_frontier(programs: Sequence[Program], options: Options) -> list[Solution]:
    series, found = Series(), {}
    for place in halving_order(len(programs)):
        inherited, start = series.inheritance(place, programs[place])
        own = replace(options, start=start)
        found[place] = solve_program(programs[place], own, inherited=inherited)
        series.add(place, programs[place], found[place])
    return [found[place] for place in sorted(found)]


def time_frontier(name: str, options: Options) -> Record:
    programs, start = points_of(name), time.perf_counter()
    cold = [solve_program(program, options) for program in programs]
    middle = time.perf_counter()
    warm = as_frontier(programs, options)
    seconds = {"single solves": middle - start, "frontier": time.perf_counter() - middle}
    faults = [
        f"point {place} is {one.objective:.7g} alone, and {other.objective:.7g} in the frontier"
        for place, (one, other) in enumerate(zip(cold, warm, strict=True))
        if not np.isclose(one.objective, other.objective, 2.1 * options.gap, 0)
    ]
    decisions = {own.decision.round(4).tobytes() for own in warm if own.decision is not None}
    return {"seconds": seconds, "decisions": len(decisions), "faults": faults}


def report(cases: dict[str, Record], arguments: argparse.Namespace) -> str:
    tables: dict[bool, list[Record]] = {}
    for name, case in cases.items():
        before, after = case["seconds"].values()
        row = {"case": name, **{key: number(it) for key, it in case["seconds"].items()}}
        row["ratio"] = f"{after / before:.2f}"
        row |= {"decisions": case["decisions"]} if "decisions" in case else {}
        row["check"] = "; ".join(case["faults"]) or "ok"
        tables.setdefault("decisions" in case, []).append(row)
    head = f"{machine()}. Threads: {arguments.threads}. Times are in seconds, with polishing.\n"
    return "\n".join([head, *map(markdown, tables.values())])


def main() -> Results:
    arguments = parse_arguments()
    options = replace(common_options(arguments), polish=True)
    results = Results(arguments.out / "risk.json", arguments.resume)
    for names, run in (arguments.means, time_means), (arguments.frontiers, time_frontier):
        for name in filter(None, names.split(",")):
            if name not in results.cases:
                results.add(name, run(name, options))
    results.path.with_suffix(".md").write_text(report(results.cases, arguments))
    print(report(results.cases, arguments))
    return results


if __name__ == "__main__":
    run_command(main)
