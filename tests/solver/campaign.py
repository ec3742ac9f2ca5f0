"""Checks the solver against the oracle on many generated programs.

    python tests/solver/campaign.py --seeds 0:5000 --methods auto,extensive --cache

Prints one line for each failure, with values in the program's plain units, and then counts.
Each solve has its own process, so a crash or a hang is one more failure. To look at one program:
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
from pathlib import Path

import numpy as np

HERE = Path(__file__).resolve().parent
sys.path[0] = str(HERE.parent)

from solver import generator, oracle  # noqa: E402


def parse_arguments():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--seeds", type=parse_seeds, default="0:200", help="A:B, or A,B,C")
    parser.add_argument("--methods", default="auto,extensive", help="'' only fills the cache")
    parser.add_argument("--time-limit", type=float, default=10, help="seconds for each solve")
    parser.add_argument("--trait", action="append", default=[], help="only programs that have it")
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
    names = "generator.py", "oracle.py", "transforms.py"
    digest = hashlib.sha256(b"".join((HERE / name).read_bytes() for name in names))
    root.mkdir(mode=0o700, parents=True, exist_ok=True)
    folder = root / digest.hexdigest()[:12]
    folder.mkdir(exist_ok=True)
    return folder


def case_and_optimum(seed, folder):
    path = folder and folder / f"{seed}.pickle"
    if path and path.exists():
        return pickle.loads(path.read_bytes())
    case = generator.generate(seed)
    pair = case, oracle.optimum(case.plain)
    if path:
        with tempfile.NamedTemporaryFile(dir=folder, delete=False) as file:
            pickle.dump(pair, file)
        Path(file.name).replace(path)
    return pair


def trial(case, optimum, method, arguments):
    """The status, the method that answered, and the faults."""
    from domsip.errors import ModelError
    from solver import checks

    options = checks.options_for(case, method, time_limit=arguments.time_limit)
    try:
        solution, faults = checks.solve_and_check(case, optimum, options)
    except Exception as error:
        if method == "dual" and isinstance(error, ModelError):
            return "refused", "none", []
        return "error", "none", [repr(error)]
    if arguments.show:
        print(options, solution, sep="\n", flush=True)
    # The dual bound need not close the gap, but the other methods must.
    if solution.status not in checks.PROVED and method != "dual":
        value, bound = np.array([solution.objective, solution.bound]) / case.objective_unit
        faults.append(f"{solution.status} at {bound:.9g}..{value:.9g}, optimum {optimum:.9g}")
    return str(solution.status), solution.method, faults


def isolated_trial(case, optimum, method, arguments):
    context = multiprocessing.get_context("fork")
    reader, writer = context.Pipe(duplex=False)
    child = context.Process(target=lambda: writer.send(trial(case, optimum, method, arguments)))
    child.start()
    writer.close()
    try:
        if reader.poll(2 * arguments.time_limit + 10):
            return reader.recv()
        return "hang", "none", ["no answer long after the time limit"]
    except EOFError:
        child.join()
        return "crash", "none", [f"crashed with exit code {child.exitcode}"]
    finally:
        child.kill()
        child.join()


def show(case, optimum):
    print(f"seed {case.seed}: optimum {optimum}, {sorted(case.traits)}")
    for name, value in vars(case.plain).items():
        print(f"{name}:", f"\n{value.toarray()}" if name == "matrix" else value, flush=True)


def label(case):
    stages = sorted(t for t in case.traits if t.endswith("first stage") or t.startswith("orders"))
    recourse = next(kind for kind in generator.RECOURSES if f"{kind} recourse" in case.traits)
    units = f"units {case.cost_unit:g}/{case.objective_unit:g}"
    return ", ".join([*stages, f"{recourse} recourse", units])


def main():
    arguments = parse_arguments()
    np.set_printoptions(linewidth=10_000, suppress=True)
    methods = [method for method in arguments.methods.split(",") if method]
    if methods:
        import solver.checks  # noqa: F401  (once, and not in every child)
    folder = arguments.cache and cache_folder(arguments.cache)
    statuses, answered = ({method: Counter() for method in methods} for _ in range(2))
    failed, slowest, programs = {method: [] for method in methods}, [], 0

    for seed in arguments.seeds:
        case, optimum = case_and_optimum(seed, folder)
        if not case.traits.issuperset(arguments.trait):
            continue
        programs += 1
        if arguments.show:
            show(case, optimum)
        for method in methods:
            start = time.perf_counter()
            status, answering, faults = isolated_trial(case, optimum, method, arguments)
            slowest.append((round(time.perf_counter() - start, 2), seed, method))
            statuses[method][status] += 1
            answered[method][answering] += 1
            if faults:
                failed[method].append(seed)
                print(f"seed {seed} {method}/{answering} [{label(case)}]: {faults[0]}", flush=True)

    print(f"{programs} programs")
    for method in methods:
        print(f"{method}: {len(failed[method])} failed", ",".join(map(str, failed[method])))
        print(f"  statuses: {dict(statuses[method])}\n  answered by: {dict(answered[method])}")
    print("slowest (seconds, seed, method):", *sorted(slowest, reverse=True)[:5])
    return int(any(failed.values()))


if __name__ == "__main__":
    sys.exit(main())
