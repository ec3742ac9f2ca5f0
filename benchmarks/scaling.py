"""Measures how domsip scales with scenarios, with threads and with MPI ranks.

    python benchmarks/scaling.py
    python benchmarks/scaling.py --series dcap_2_3_3_{}_o2 --scenarios 100,1000 --parallel ''

No run polishes. Writes scaling.json and scaling.md into --out after every case.
"""

from __future__ import annotations

import argparse
import sys
from dataclasses import replace

from cases import Case, find_cases
from measure import Record, measure
from results import (
    Results,
    common_arguments,
    common_options,
    contradictions,
    machine,
    markdown,
    number,
    run_command,
    time_cell,
)

SERIES = "supply_10_25_{}_o2_k20,sslp_10_50_{}_o2_k10"
PARALLEL = "supply_10_25_10000_o2_k20,sslp_10_50_2000_o2_k10,dcap_2_3_3_500_o2"
MANY_RANKS = 100


def parse_arguments() -> argparse.Namespace:
    def words(text: str) -> list[str]:
        return [word for word in text.split(",") if word]

    parser = common_arguments(__doc__)
    add = parser.add_argument
    add("--series", type=words, default=SERIES, help="generated names, {} for the scenarios")
    add("--scenarios", type=words, default="1000,10000,100000", help="default: %(default)s")
    add("--parallel", type=words, default=PARALLEL, help="cases for 1 against N threads and ranks")
    return parser.parse_args()


def run_case(case: Case, arguments: argparse.Namespace, *, parallel: bool) -> Record:
    program, cores, memory = case.program(), arguments.threads, arguments.memory
    options = common_options(arguments)
    one = replace(options, threads=1)
    runs = {"threads": measure("domsip", program, options, memory)}
    if parallel:
        runs["one"] = measure("domsip", program, one, memory)
        runs["ranks"] = measure("ranks", program, one, memory, ranks=cores)
    cells = ", ".join(f"{name} {time_cell(run)}" for name, run in runs.items())
    print(f"{case.name}: {cells}", file=sys.stderr, flush=True)
    return {"name": case.name, "runs": runs, "faults": contradictions(runs, case.expected)}


def growth_row(case: Record, previous: Record | None) -> Record:
    run = case["runs"]["threads"]
    before = previous and previous["runs"]["threads"]
    return {
        "case": case["name"],
        "seconds": time_cell(run),
        "time grew by": number(run["seconds"] / before["seconds"]) if before else "",
        "MB": round(run["megabytes"]),
        "memory grew by": number(run["megabytes"] / before["megabytes"]) if before else "",
        "nodes": run.get("nodes", ""),
        "LP solves": run.get("lp_solves", ""),
        "MIP solves": run.get("mip_solves", ""),
        "check": "; ".join(case["faults"]) or "ok",
    }


def parallel_row(case: Record, cores: int) -> Record:
    one, ranks = case["runs"]["one"], case["runs"]["ranks"]
    row = {"case": case["name"], "1 thread": time_cell(one)}
    for kind in ("threads", "ranks"):
        run = case["runs"][kind]
        row[f"{cores} {kind}"] = f"{time_cell(run)} (x {one['seconds'] / run['seconds']:.2f})"
    if rounds := ranks.get("rounds"):
        # Serial is the time in which rank 0 has no request out. The rest is taken to divide evenly.
        serial = ranks["seconds"] - ranks["shared_seconds"]
        at_many = serial + ranks["shared_seconds"] * cores / MANY_RANKS
        row |= {
            "rounds": rounds,
            "messages a round": number(ranks["messages"] / rounds),
            "kB a round": number(ranks["bytes"] / rounds / 1000),
            "serial ms a round": number(1000 * serial / rounds),
            "serial share": f"{serial / ranks['seconds']:.1%}",
            f"at best on {MANY_RANKS} ranks": f"x {one['seconds'] / at_many:.1f}",
        }
    return row | {"check": "; ".join(case["faults"]) or "ok"}


def main() -> Results:
    arguments = parse_arguments()
    results = Results(arguments.out / "scaling.json", arguments.resume)
    growth: list[Record] = []
    parallel: list[Record] = []

    def result(case: Case, *, parallel: bool) -> Record:
        key = f"{case.name} in parallel" if parallel else case.name
        if key not in results.cases:
            results.add(key, run_case(case, arguments, parallel=parallel))
        return results.cases[key]

    def write() -> str:
        tables = "\n".join(markdown(rows) for rows in (growth, parallel) if rows)
        text = f"{machine()}. Threads: {arguments.threads}. Times are in seconds.\n\n{tables}"
        results.path.with_suffix(".md").write_text(text)
        return text

    for series in arguments.series:
        previous = None
        for count in arguments.scenarios:
            case = result(Case(series.format(count)), parallel=False)
            growth.append(growth_row(case, previous))
            previous = case
            write()
    for found in find_cases(arguments.parallel):
        parallel.append(parallel_row(result(found, parallel=True), arguments.threads))
        write()
    print(write())
    return results


if __name__ == "__main__":
    run_command(main)
