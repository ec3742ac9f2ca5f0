"""The solvers that the benchmarks time. A peer's time leaves out building and loading its model."""

from __future__ import annotations

import math
import tempfile
import time
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from benders import decompose
from domsip.program import Floats, Program
from domsip.solve.extensive import ExtensiveForm, extensive_form
from domsip.solve.options import Options
from domsip.solve.run import best_recourse, solve_program
from domsip.solve.solution import Solution
from many_ranks import PlayedRanks

MANY_RANKS = 100


@dataclass(frozen=True)
class Answer:
    status: str
    seconds: float
    objective: float = math.inf
    bound: float = -math.inf
    decision: Floats | None = None
    recourse: Floats | None = None
    details: dict[str, Any] = field(default_factory=dict)


def domsip(program: Program, options: Options) -> Answer:
    start = time.perf_counter()
    return _answer(solve_program(program, options), time.perf_counter() - start)


def domsip_on_ranks(program: Program, options: Options) -> Answer | None:
    """The ranks other than 0 return None."""
    from domsip.solve import mpi

    comm = mpi.world()
    comm.Barrier()
    start = time.perf_counter()
    solution = mpi.solve_on_ranks(program, options, comm)
    return None if comm.rank else _answer(solution, time.perf_counter() - start)


def domsip_on_many_ranks(program: Program, options: Options) -> Answer:
    """Its time is an estimate: see `PlayedRanks`."""
    ranks = PlayedRanks(program, options, MANY_RANKS)
    start = time.perf_counter()
    solution = solve_program(program, replace(options, time_limit=None), transport=ranks)
    serial = time.perf_counter() - start - ranks.played_seconds
    traffic = {name: getattr(ranks, name) for name in ("rounds", "messages", "bytes")}
    seconds = serial + ranks.parallel_seconds
    return _answer(solution, seconds, shared_seconds=ranks.parallel_seconds, **traffic)


def _answer(solution: Solution, seconds: float, **details: Any) -> Answer:
    for name in ("method", "nodes", "lp_solves", "mip_solves", "polished"):
        details[name] = getattr(solution, name)
    details["decisions"] = _improvements(solution.history[:, :2].tolist())
    for part in solution.statistics:
        if part["part"] == "in_out" and part["calls"]:
            details["seconds_a_round"] = part["seconds"] / part["calls"]
    values = solution.objective, solution.bound, solution.decision, solution.recourse
    return Answer(str(solution.status), seconds, *values, details)


def _improvements(found: list[list[float]]) -> list[list[float]]:
    """Of these times and objectives, those that are better than all before them."""
    kept: list[list[float]] = []
    for seconds, objective in sorted(found):
        if objective < (kept[-1][1] if kept else math.inf):
            kept.append([seconds, objective])
    return kept


def one_pass(program: Program, options: Options) -> Answer:
    """Solves every scenario once, from cold, at the decision `options.start`."""
    assert options.start is not None
    start = time.perf_counter()
    best_recourse(program, options.start, options.threads)
    return Answer("done", time.perf_counter() - start)


def highs(program: Program, options: Options, *, lp_solver: str = "choose") -> Answer:
    form = extensive_form(program)
    solver, is_mip = _load_highs(form), form.integer.any()
    solver.setOptionValue("threads", options.threads)
    solver.setOptionValue("parallel", "on" if is_mip and options.threads != 1 else "choose")
    solver.setOptionValue("time_limit", float(options.time_limit or math.inf))
    solver.setOptionValue("mip_rel_gap", options.gap)
    solver.setOptionValue("mip_abs_gap", 0.0)
    solver.setOptionValue("mip_lp_solver" if is_mip else "solver", lp_solver)
    found: list[list[float]] = []
    solver.cbMipImprovingSolution.subscribe(
        lambda event: found.append(
            [time.perf_counter() - start, event.data_out.objective_function_value]
        )
    )
    start = time.perf_counter()
    solver.run()
    seconds = time.perf_counter() - start

    status = solver.modelStatusToString(solver.getModelStatus()).lower()
    status = "time_limit" if status == "time limit reached" else status
    info = solver.getInfo()
    bound = info.objective_function_value if status == "optimal" else -math.inf
    point = np.array(solver.getSolution().col_value) if info.primal_solution_status == 2 else None
    bound = info.mip_dual_bound if is_mip else bound
    return _peer_answer(program, form, Answer(status, seconds, bound=bound), point, found)


def highs_ipm(program: Program, options: Options) -> Answer:
    return highs(program, options, lp_solver="ipm")


def scip(program: Program, options: Options, *, concurrent: bool = False) -> Answer:
    import pyscipopt

    form, model = extensive_form(program), pyscipopt.Model()
    model.hideOutput()
    with tempfile.TemporaryDirectory() as folder:  # far quicker than adding rows from Python
        path = str(Path(folder) / "equivalent.mps")
        _load_highs(form).writeModel(path)
        model.readProblem(path)
    model.setParam("parallel/maxnthreads", options.threads or 1)
    answer, found = _run_scip(model, options, concurrent=concurrent)
    point = None
    if model.getNSols():
        best, point = model.getBestSol(), np.zeros(len(form.cost))
        for column in model.getVars():  # HiGHS calls them c0, c1 and so on
            point[int(column.name[1:])] = model.getSolVal(best, column)
    return _peer_answer(program, form, answer, point, found)


def scip_benders(program: Program, options: Options) -> Answer:
    """For an expected cost alone. Its decision is not checked, since it comes without recourse."""
    import pyscipopt

    master, subproblems, columns = decompose(program)
    # What SCIP's own examples set, since presolve cannot see the subproblems.
    master.setPresolve(pyscipopt.SCIP_PARAMSETTING.OFF)
    master.setParams({"misc/allowstrongdualreds": False, "benders/copybenders": False})
    master.initBendersDefault(subproblems)
    master.setParams({"constraints/benders/active": True, "constraints/benderslp/active": True})
    answer, found = _run_scip(master, options)
    if not master.getNSols():
        return answer
    decision = np.array([master.getVal(column) for column in columns])
    details = {"decisions": _improvements(found)}
    return replace(answer, objective=master.getObjVal(), decision=decision, details=details)


def _run_scip(
    model: Any, options: Options, *, concurrent: bool = False
) -> tuple[Answer, list[list[float]]]:
    """The status, time and bound; and the time and objective of each solution."""
    model.setParams({"limits/gap": options.gap, "limits/time": options.time_limit or 1e20})
    start = time.perf_counter()
    (model.solveConcurrent if concurrent else model.optimize)()
    seconds = time.perf_counter() - start

    status: str = model.getStatus()
    status = {"gaplimit": "optimal", "timelimit": "time_limit"}.get(status, status)
    bound = model.getDualbound()
    bound = bound if abs(bound) < model.infinity() else math.copysign(math.inf, bound)
    found = [[model.getSolTime(each), model.getSolObjVal(each)] for each in model.getSols()]
    return Answer(status, seconds, bound=bound), found


def scip_concurrent(program: Program, options: Options) -> Answer:
    return scip(program, options, concurrent=True)


def _load_highs(form: ExtensiveForm) -> Any:
    import highspy

    solver, matrix = highspy.Highs(), form.matrix  # type: ignore[no-untyped-call]
    solver.setOptionValue("output_flag", False)
    rows, columns = matrix.shape
    status = solver.passModel(
        columns,
        rows,
        matrix.nnz,
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        form.offset,
        form.cost,
        form.column_lower,
        form.column_upper,
        form.row_lower,
        form.row_upper,
        matrix.indptr.astype(np.int32),
        matrix.indices.astype(np.int32),
        matrix.data,
        form.integer.astype(np.int32),
    )
    if status == highspy.HighsStatus.kError:
        raise RuntimeError("HiGHS refused the equivalent")
    return solver


def _peer_answer(
    program: Program,
    form: ExtensiveForm,
    answer: Answer,
    point: Floats | None,
    found: list[list[float]],
) -> Answer:
    if point is None:
        return replace(answer, bound=math.inf) if answer.status == "infeasible" else answer
    first, width = program.first_columns, program.second_columns + 1
    kept = program.scenarios.probability > 0
    recourse = np.zeros((len(kept), width - 1))
    recourse[kept] = point[first : first + width * kept.sum()].reshape(-1, width)[:, :-1]
    objective = float(form.cost @ point) + form.offset
    details = {"decisions": _improvements([*found, [answer.seconds, objective]])}
    return replace(
        answer, objective=objective, decision=point[:first], recourse=recourse, details=details
    )


PEERS = {
    "highs": highs,
    "scip": scip,
    "scip-concurrent": scip_concurrent,
    "highs-ipm": highs_ipm,
    "scip-benders": scip_benders,
}
SOLVERS = {
    "domsip": domsip,
    "ranks": domsip_on_ranks,
    "many ranks": domsip_on_many_ranks,
    "pass": one_pass,
    **PEERS,
}
