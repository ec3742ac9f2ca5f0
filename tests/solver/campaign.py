"""Checks the solver against the oracle on many generated programs.

    python tests/solver/campaign.py --seeds 0:5000 --methods auto,extensive --cache

Prints one line for each wrong or unproved answer, in the program's plain units, and then counts.
Each solve has its own process, so a crash or a hang is one more fault. To look at one program:
`--seeds 17 --show`.
"""

import argparse
import hashlib
import multiprocessing
import pickle
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

HERE = Path(__file__).resolve().parent
sys.path[0] = str(HERE.parent)

from solver import generator, hostile, oracle, risk_models  # noqa: E402


class Trial(NamedTuple):
    status: str
    answered_by: str = "none"
    faults: Sequence[str] = ()
    state: str = ""


def parse_arguments():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--seeds", type=parse_seeds, default="0:200", help="A:B, or A,B,C")
    parser.add_argument("--methods", default="auto,extensive", help="'' only fills the cache")
    parser.add_argument("--time-limit", type=float, default=10, help="seconds for each solve")
    parser.add_argument("--trait", action="append", default=[], help="only programs that have it")
    parser.add_argument("--hostile", action="store_true", help="disguise them as real data")
    parser.add_argument("--risk", action="store_true", help="give them risk measures")
    parser.add_argument("--frontier", action="store_true", help="solve a series of each, too")
    parser.add_argument("--show", action="store_true", help="print programs and solutions")
    parser.add_argument(
        "--cache",
        nargs="?",
        type=Path,
        const=Path(tempfile.gettempdir()) / "domsip-oracle",
        metavar="FOLDER",
        help="keep programs and their true answers for the next run",
    )
    return parser.parse_args()


def parse_seeds(text):
    return range(*map(int, text.split(":"))) if ":" in text else list(map(int, text.split(",")))


def cache_folder(root):
    """A folder that changes with the code that decides programs and answers."""
    names = (
        "chance_structures",
        "generator",
        "hostile",
        "integer_structures",
        "oracle",
        "risk_models",
        "structures",
        "table",
        "transforms",
    )
    digest = hashlib.sha256(b"".join((HERE / f"{name}.py").read_bytes() for name in names))
    root.mkdir(mode=0o700, parents=True, exist_ok=True)
    folder = root / digest.hexdigest()[:12]
    folder.mkdir(exist_ok=True)
    return folder


def case_and_optimum(seed, arguments, folder):
    source = risk_models if arguments.risk else hostile if arguments.hostile else generator
    path = folder and folder / f"{seed}-{source.__name__}.pickle"
    if path and path.exists():
        return pickle.loads(path.read_bytes())
    try:
        pair = source.case_and_optimum(seed)
    except oracle.UnknownError:
        pair = None, None
    if path:
        with tempfile.NamedTemporaryFile(dir=folder, delete=False) as file:
            pickle.dump(pair, file)
        Path(file.name).replace(path)
    return pair


def trial(case, optimum, method, arguments):
    from domsip.errors import ModelError
    from solver import checks, risk_api, risk_checks, risk_series

    options = checks.options_for(case, method, time_limit=arguments.time_limit)
    try:
        check = risk_checks.solve_and_check if arguments.risk else checks.solve_and_check
        solution, faults = check(case, optimum, options)
        if arguments.frontier:
            faults += risk_series.faults_of_series(case, options)
        if arguments.risk and method == "auto":
            faults += risk_api.solve_and_check(case, optimum, time_limit=arguments.time_limit)[1]
    except Exception as error:
        if method != "auto" and isinstance(error, ModelError):
            return Trial("refused", state=str(error))
        return Trial("error", faults=[repr(error)])
    if arguments.show:
        print(options, solution, sep="\n", flush=True)
    value, bound = np.array([solution.objective, solution.bound]) / getattr(
        case, "objective_unit", 1
    )
    state = f"{solution.status} at {bound:.9g}..{value:.9g}, optimum {optimum:.9g}"
    unpolished = solution.status == "optimal" and options.polish and not solution.polished
    return Trial(
        "unpolished" if unpolished else str(solution.status), solution.method, faults, state
    )


def isolated_trial(case, optimum, method, arguments):
    context = multiprocessing.get_context("fork")
    reader, writer = context.Pipe(duplex=False)
    child = context.Process(target=lambda: writer.send(trial(case, optimum, method, arguments)))
    child.start()
    writer.close()
    try:
        if reader.poll((20 if arguments.frontier else 4) * arguments.time_limit + 10):
            return reader.recv()
        return Trial("hang", faults=["no answer long after the time limit"])
    except EOFError:
        child.join()
        return Trial("crash", faults=[f"crashed with exit code {child.exitcode}"])
    finally:
        child.kill()
        child.join()


def show(case, optimum):
    if isinstance(case, risk_models.RiskModel):
        print(f"optimum {optimum}", case, sep="\n", flush=True)
        return
    print(f"seed {case.seed}: optimum {optimum}, {sorted(case.traits)}")
    for name, value in vars(case.disguise.program if case.disguise else case.plain).items():
        print(f"{name}:", f"\n{value.toarray()}" if name == "matrix" else value, flush=True)


def label(case):
    if isinstance(case, risk_models.RiskModel):
        return ", ".join(f"{term.measure} of {term.quantity}" for term in case.terms)
    stages = sorted(t for t in case.traits if t.endswith("first stage") or t.startswith("orders"))
    kinds = *generator.RECOURSES, *generator.STRUCTURES
    recourse = next(kind for kind in kinds if f"{kind} recourse" in case.traits)
    units = f"units {case.cost_unit:g}/{case.objective_unit:g}"
    disguises = sorted(case.traits & {*hostile.TRAITS, *hostile.FURTHER_TRAITS})
    return ", ".join([*stages, f"{recourse} recourse", units, *disguises])


def main():
    arguments = parse_arguments()
    np.set_printoptions(linewidth=10_000, formatter={"float": "{:.12g}".format})
    methods = [method for method in arguments.methods.split(",") if method]
    if methods:
        from solver import checks, risk_api, risk_series  # noqa: F401 (once, not in every child)
    folder = arguments.cache and cache_folder(arguments.cache)
    statuses, answered = ({method: Counter() for method in methods} for _ in range(2))
    wrong, unproved = ({method: [] for method in methods} for _ in range(2))
    slowest, unknown, programs = [], [], 0
    oracle.SECONDS = arguments.time_limit

    for seed in arguments.seeds:
        case, optimum = case_and_optimum(seed, arguments, folder)
        if case is None:
            unknown.append(seed)
            continue
        if arguments.trait and not case.traits.issuperset(arguments.trait):
            continue
        programs += 1
        if arguments.show:
            show(case, optimum)
        for method in methods:
            start = time.perf_counter()
            status, answering, faults, state = isolated_trial(case, optimum, method, arguments)
            slowest.append((round(time.perf_counter() - start, 2), seed, method))
            statuses[method][status] += 1
            answered[method][answering] += 1
            # The dual bound need not close the gap. With measures, an equivalent may lack a big-M,
            # and the cheapest recourse may be unbounded.
            excused = method == "dual" or (arguments.risk and status in ("refused", "unpolished"))
            if faults or not (status in checks.PROVED or excused):
                (wrong if faults else unproved)[method].append(seed)
                what = f"WRONG: {faults[0]}" if faults else state
                print(f"seed {seed} {method}/{answering} [{label(case)}]: {what}", flush=True)

    print(f"{programs} programs, without {len(unknown)} that SCIP could not solve")
    for method in methods:
        for name, seeds in {"wrong": wrong[method], "unproved": unproved[method]}.items():
            print(f"{method}: {len(seeds)} {name}", ",".join(map(str, seeds)))
        print(f"  statuses: {dict(statuses[method])}\n  answered by: {dict(answered[method])}")
    print("slowest (seconds, seed, method):", *sorted(slowest, reverse=True)[:5])
    # A hostile program may stall, but a plain one may not.
    return int(any(wrong.values()) or (any(unproved.values()) and not arguments.hostile))


if __name__ == "__main__":
    sys.exit(main())
