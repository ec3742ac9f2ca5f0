"""Measures how domsip scales with scenarios, with threads and with MPI ranks.

    python benchmarks/scaling.py
    python benchmarks/scaling.py --series dcap_2_3_3_{}_o2 --scenarios 100,1000 --parallel= --large=

No run polishes. Writes scaling.json and scaling.md into --out after every case.
"""

from __future__ import annotations

import argparse
import sys
from dataclasses import replace

from cases import Case, find_cases
from domsip.solve.options import Options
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
from solvers import MANY_RANKS

SERIES = "supply_10_25_{}_o2_k20,sslp_10_50_{}_o2_k10"
PARALLEL = "supply_10_25_10000_o2_k20,sslp_10_50_2000_o2_k10,dispersed_5_24_200_o2_s6_mean"
LARGE = "commitment_10_24_{}_o2_s1"
LARGE_SCENARIOS = (100, 1000, 10000)
LARGE_SECONDS = 30


def parse_arguments() -> argparse.Namespace:
    def words(text: str) -> list[str]:
        return [word for word in text.split(",") if word]

    parser = common_arguments(__doc__)
    add = parser.add_argument
    add("--series", type=words, default=SERIES, help="generated names, {} for the scenarios")
    add("--scenarios", type=words, default="1000,10000,100000", help="default: %(default)s")
    add("--parallel", type=words, default=PARALLEL, help="cases for 1 against N threads and ranks")
    add("--large", type=words, default=LARGE, help="as --series, for rounds of cuts at the root")
    return parser.parse_args()


def run_case(
    case: Case, arguments: argparse.Namespace, options: Options, *, parallel: bool
) -> Record:
    program, cores, memory = case.program(), arguments.threads, arguments.memory
    one = replace(options, threads=1)
    runs = {"threads": measure("domsip", program, options, memory)}
    if parallel:
        runs["one"] = measure("domsip", program, one, memory)
        runs["ranks"] = measure("ranks", program, one, memory, ranks=cores)
        runs["many"] = measure("many ranks", program, one, memory)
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


def rounds_row(case: Record, previous: Record | None) -> Record:
    run = case["runs"]["threads"]
    row = {"case": case["name"], "end": time_cell(run)}
    row["first decision"] = number(run["decisions"][0][0]) if run.get("decisions") else "none"
    for key, title, unit in ("seconds_a_round", "ms a round", 1000), ("megabytes", "MB", 1):
        value, before = run.get(key), previous and previous["runs"]["threads"].get(key)
        row[title] = number(unit * value) if value else ""
        row[f"{title} grew by"] = number(value / before) if value and before else ""
    return row | {"check": "; ".join(case["faults"]) or "ok"}


def parallel_row(case: Record, cores: int) -> Record:
    one, many = case["runs"]["one"], case["runs"]["many"]
    row = {"case": case["name"], "1 thread": time_cell(one)}
    for kind in ("threads", "ranks"):
        run = case["runs"][kind]
        row[f"{cores} {kind}"] = f"{time_cell(run)} (x {one['seconds'] / run['seconds']:.2f})"
    if rounds := many.get("rounds"):
        row |= {
            f"{MANY_RANKS} ranks": f"{time_cell(many)} (x {one['seconds'] / many['seconds']:.1f})",
            "rounds": rounds,
            "messages a round": number(many["messages"] / rounds),
            "kB a round": number(many["bytes"] / rounds / 1000),
            # The time in which rank 0 has no request out.
            "serial share": f"{(many['seconds'] - many['shared_seconds']) / one['seconds']:.1%}",
        }
    return row | {"check": "; ".join(case["faults"]) or "ok"}


def main() -> Results:
    arguments = parse_arguments()
    results = Results(arguments.out / "scaling.json", arguments.resume)
    options = common_options(arguments)
    growth: list[Record] = []
    rounds: list[Record] = []
    parallel: list[Record] = []

    def result(case: Case, options: Options, *, parallel: bool = False) -> Record:
        key = f"{case.name} in parallel" if parallel else case.name
        if key not in results.cases:
            results.add(key, run_case(case, arguments, options, parallel=parallel))
        return results.cases[key]

    def write() -> str:
        tables = "\n".join(markdown(rows) for rows in (growth, rounds, parallel) if rows)
        text = f"{machine()}. Threads: {arguments.threads}. Times are in seconds.\n\n{tables}"
        results.path.with_suffix(".md").write_text(text)
        return text

    for rows, row_of, names, counts, limited in (
        (growth, growth_row, arguments.series, arguments.scenarios, options),
        (
            rounds,
            rounds_row,
            arguments.large,
            LARGE_SCENARIOS,
            replace(options, time_limit=LARGE_SECONDS),
        ),
    ):
        for series in names:
            previous = None
            for count in counts:
                case = result(Case(series.format(count)), limited)
                rows.append(row_of(case, previous))
                previous = case
                write()
    for found in find_cases(arguments.parallel):
        parallel.append(parallel_row(result(found, options, parallel=True), arguments.threads))
        write()
    print(write())
    return results


if __name__ == "__main__":
    run_command(main)
