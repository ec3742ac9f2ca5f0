"""Runs one solve on the ranks of an MPI communicator.

Rank 0 searches, and sends each batch of scenario work to the other ranks, which solve their share
and reply. Requests and replies are bytes that only the core understands.
"""

from __future__ import annotations

import threading
import zlib
from contextlib import closing, suppress
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from domsip import _core
from domsip.errors import ModelError
from domsip.program import Program
from domsip.solve.interrupts import Interrupt, held_interrupts
from domsip.solve.options import MAX_THREADS, Options, usable_cores
from domsip.solve.ranks import broadcast, or_abort, together, wait
from domsip.solve.run import Callback, Inheritance, core_errors, solve_program
from domsip.solve.solution import Progress, Solution

try:
    from mpi4py import MPI

    from domsip.solve.link import Link, Tag
except (ImportError, RuntimeError) as error:  # RuntimeError: mpi4py found no MPI library
    raise ModelError(
        "running on MPI ranks needs mpi4py and an MPI library: "
        f"pip install mpi4py mpich ({str(error).splitlines()[0]})"
    ) from None

if TYPE_CHECKING:
    from mpi4py.MPI import Intracomm


class _RankFailed(Exception):
    """Ends rank 0's search. The rank that failed shares its own error afterwards."""


def world() -> Intracomm:
    return MPI.COMM_WORLD


def solve_on_ranks(
    program: Program,
    options: Options,
    comm: Intracomm,
    callback: Callback | None = None,
    inherited: Inheritance | None = None,
) -> Solution:
    """Every rank calls this, and gets the same solution or error. Only rank 0 calls back."""
    if not isinstance(comm, MPI.Intracomm):
        raise ModelError(f"comm must be an mpi4py communicator, not {type(comm).__name__}")
    if comm.size == 1:
        return solve_program(program, options, callback, inherited=inherited)
    with held_interrupts() as stop:
        with or_abort(comm):
            wait(comm.Ibarrier().Test)
            own = comm.Dup()  # keeps our messages apart from the caller's
        try:
            options = _agree(program, options, own)
            found = None
            peers = [0] if own.rank else range(1, own.size)
            with together(own), closing(Link(own, peers)) as link:
                if own.rank == 0:
                    found = _lead(program, options, link, callback, stop, inherited)
                else:
                    _serve(program, options, link, stop)
            solution: Solution = broadcast(own, found)
            return solution
        finally:
            own.Free()


def _agree(program: Program, options: Options, comm: Intracomm) -> Options:
    """Checks that all ranks hold one problem, and shares each host's cores between its ranks."""
    with together(comm):
        host, cores, checksum = MPI.Get_processor_name(), usable_cores(), _checksum(program)
    with or_abort(comm):
        ranks = comm.allgather(((checksum, options.method), host, cores))
    for rank, (problem, _, _) in enumerate(ranks):
        if problem != ranks[0][0]:
            raise ModelError(
                f"rank {rank} has another problem or method than rank 0: "
                "every rank must build the same one, with the same random seed"
            )
    if options.threads is not None:
        return options
    sharing = sum(1 for _, other, theirs in ranks if other == host and theirs & cores)
    return replace(options, threads=min(max(1, len(cores) // sharing), MAX_THREADS))


def _checksum(program: Program) -> int:
    matrix = program.matrix
    parts: list[ArrayLike] = [matrix.data, matrix.indices, matrix.indptr]
    terms = program.all_terms
    targets = [*program.targets, *(term.target for term in terms if term.target)]
    parts += [np.frombuffer(term.measure.encode(), np.uint8) for term in terms]
    risk = [*program.quantities, *program.requirements, *terms]
    for holder in (program, program.scenarios, *targets, *risk):
        parts += [v for v in vars(holder).values() if isinstance(v, np.ndarray | int | float)]
    checksum = 0
    for part in parts:
        checksum = zlib.crc32(np.ascontiguousarray(part).data, checksum)
    return checksum


def _lead(
    program: Program,
    options: Options,
    link: Link,
    callback: Callback | None,
    stop: Interrupt,
    inherited: Inheritance | None,
) -> Solution | None:
    def on_progress(progress: Progress) -> bool:
        asked = callback is not None and bool(callback(progress))
        return asked or stop.requested or transport.must_stop()

    transport = _Transport(link)
    with suppress(_RankFailed):
        return solve_program(program, options, on_progress, transport, inherited=inherited)
    return None


class _Transport:
    """Rank 0's side: see `_core.Transport`."""

    def __init__(self, link: Link) -> None:
        self._link = link
        self._replies: dict[int, bytes] = {}
        self._asked: list[int] = []
        self._stopped = False
        self._lock = threading.Lock()  # `must_stop` may come from another thread than the rest

    @property
    def size(self) -> int:
        return 1 + len(self._link.peers)

    @property
    def allows_threads(self) -> bool:
        return MPI.Query_thread() == MPI.THREAD_MULTIPLE

    def send(self, requests: list[bytes]) -> None:
        self._asked = [rank for rank in self._link.peers if requests[rank - 1]]
        with self._lock:
            for rank in self._asked:
                self._link.post(Tag.REQUEST, requests[rank - 1], [rank])
            self._link.flush()

    def ready(self) -> bool:
        with self._lock:
            self._take_messages()
        return len(self._replies) == len(self._asked)

    def _take_messages(self) -> None:
        while (message := self._link.take()) is not None:
            if message.tag == Tag.END:
                raise _RankFailed
            if message.tag == Tag.STOP:
                self._stopped = True
            else:
                self._replies[message.source] = message.content

    def cancel(self) -> None:
        with self._lock:
            self._link.send(Tag.CANCEL)

    def receive(self) -> list[bytes]:
        wait(self.ready)
        return [self._replies.pop(rank, b"") for rank in self._link.peers]

    def must_stop(self) -> bool:
        """Whether another rank has met Ctrl-C, or has failed."""
        with self._lock:
            return self._stopped or self._link.has(Tag.STOP) or self._link.has(Tag.END)


def _serve(program: Program, options: Options, link: Link, stop: Interrupt) -> None:
    """Answers rank 0 until it ends."""
    with core_errors(program):  # while rank 0 prepares too
        server = None if options.method == "extensive" else _core.Server(program, options)
    told = False

    def has_message() -> bool:
        nonlocal told
        if stop.requested and not told:
            told = True
            link.post(Tag.STOP)
        return link.has()

    while True:
        wait(has_message)
        message = link.take()
        if message is None or message.tag == Tag.CANCEL:
            continue
        if message.tag == Tag.END:
            return
        with core_errors(program):
            server = server or _core.Server(program, options)
            # During a request, any message that can come cancels it.
            reply = server.serve(message.content, has_message)
        link.send(Tag.REPLY, reply)
