"""Runs one solve in a process of its own, under hard limits on its memory and wall time.

Memory is the process's peak resident set, interpreter and program included. It is read from
/proc, so the benchmarks need Linux.
"""

from __future__ import annotations

import json
import math
import os
import pickle
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from domsip.errors import ModelError
from domsip.program import Program
from domsip.solve.options import Options
from solvers import PEERS, SOLVERS, Answer
from verify import fault_of

Record = dict[str, Any]
LOADING_SECONDS = 60  # allowed beyond the time limit, to build, load and check


def measure(
    solver: str, program: Program, options: Options, megabytes: float, ranks: int = 1
) -> Record:
    """The solver's checked answer. `megabytes` limits a single process, not MPI ranks."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "job").write_bytes(pickle.dumps((solver, program, options)))
        command = [sys.executable, __file__, name]
        if ranks > 1:
            beside_python = shutil.which("mpiexec", path=Path(sys.executable).parent)
            command = [beside_python or "mpiexec", "-n", str(ranks), *command]
        environment = os.environ | {"OPENBLAS_NUM_THREADS": "1", "TMPDIR": name}
        process = subprocess.Popen(
            command, env=environment, stdout=subprocess.DEVNULL, start_new_session=True
        )
        try:
            ended = _watch(process, options.time_limit or math.inf, megabytes)
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()
        answer = folder / "answer"
        return json.loads(answer.read_text()) if answer.exists() else ended


def _watch(process: subprocess.Popen[bytes], time_limit: float, megabytes: float) -> Record:
    """Waits for the process or a hard limit, and returns the record to use if it left none."""
    start, peak, status = time.perf_counter(), 0.0, "crashed"
    while process.poll() is None:
        peak = max(peak, peak_megabytes(process.pid))
        if peak > megabytes:
            status = "out_of_memory"
            break
        if time.perf_counter() - start > 1.1 * time_limit + LOADING_SECONDS:
            status = "time_limit"
            break
        time.sleep(0.1)
    return _record(Answer(status, min(time.perf_counter() - start, time_limit)), peak)


def peak_megabytes(process: int | str = "self") -> float:
    found = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process}/status").read_text())
    return int(found[1]) / 1024 if found else 0.0


def _record(answer: Answer, megabytes: float, fault: str | None = None) -> Record:
    return {
        "status": answer.status,
        "seconds": answer.seconds,
        "objective": answer.objective,
        "bound": answer.bound,
        "decision": None if answer.decision is None else answer.decision.tolist(),
        "megabytes": megabytes,
        "fault": fault,
        **answer.details,
    }


def _work(folder: Path) -> None:
    solver, program, options = pickle.loads((folder / "job").read_bytes())
    try:
        answer = SOLVERS[solver](program, options)
    except (ModelError, MemoryError):
        if solver not in PEERS:
            raise
        answer = Answer("too_large", 0.0)
    if answer is None:
        return
    megabytes, fault = peak_megabytes(), None
    if answer.decision is not None and answer.recourse is not None:
        tolerance = 1e-5 if solver in PEERS else 1.01e-7  # peers hold rows only to about 1e-6
        fault = fault_of(program, answer.decision, answer.recourse, answer.objective, tolerance)
    (folder / "answer").write_text(json.dumps(_record(answer, megabytes, fault)))


if __name__ == "__main__":
    _work(Path(sys.argv[1]))
