"""Messages of any length between one rank and its peers, and a farewell from any state."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

from mpi4py import MPI

from domsip.solve.ranks import or_abort, pieces, wait


class Tag(IntEnum):
    REQUEST = 1
    CANCEL = 2
    REPLY = 3
    STOP = 4  # Ctrl-C on another rank than 0
    PIECE = 5  # of a long message, whose last piece has its tag
    END = 6  # the last that a rank sends to each peer, whether it has finished or failed


class Message(NamedTuple):
    source: int
    tag: int
    content: bytes


class Link:
    """After a call has raised, only `close` may follow."""

    def __init__(self, comm: MPI.Intracomm, peers: Sequence[int]) -> None:
        self.peers = peers
        self._comm = comm
        self._status = MPI.Status()
        self._sending: list[MPI.Request] = []
        self._pieces: dict[int, list[bytearray]] = {peer: [] for peer in peers}
        self._inbox: deque[Message] = deque()
        self._ended: set[int] = set()

    def post(self, tag: Tag, message: bytes = b"", peers: Sequence[int] | None = None) -> None:
        """Begins to send the message to these peers, or to all."""
        *leading, last = pieces(message)
        for peer in self.peers if peers is None else peers:
            for piece in leading:
                self._sending.append(self._comm.Isend(piece, peer, Tag.PIECE))
            self._sending.append(self._comm.Isend(last, peer, tag))

    def send(self, tag: Tag, message: bytes = b"") -> None:
        self.post(tag, message)
        self.flush()

    def flush(self) -> None:
        """Reads while it waits, so that two ranks may send to each other at once."""

        def is_sent() -> bool:
            if self._is_idle():
                return True
            self._read()
            return False

        wait(is_sent)

    def has(self, tag: int = MPI.ANY_TAG) -> bool:
        """Whether such a message has begun to arrive. It reads nothing."""
        held = any(tag in (message.tag, MPI.ANY_TAG) for message in self._inbox)
        return held or self._comm.Iprobe(MPI.ANY_SOURCE, tag)

    def take(self) -> Message | None:
        """The oldest whole message."""
        self._read()
        return self._inbox.popleft() if self._inbox else None

    def close(self) -> None:
        """Leaves no peer waiting and no message under way."""

        def is_over() -> bool:
            while self._receive() is not None:
                pass
            return len(self._ended) == len(self.peers) and self._is_idle()

        self._pieces.clear()  # it may be memory that ran out
        self._inbox.clear()
        with or_abort(self._comm):
            self.post(Tag.END)
            wait(is_over)

    def _is_idle(self) -> bool:
        if MPI.Request.Testall(self._sending):
            self._sending.clear()
        return not self._sending

    def _read(self) -> None:
        while (piece := self._receive()) is not None:
            source, tag = self._status.source, self._status.tag
            self._pieces[source].append(piece)
            if tag != Tag.PIECE:
                self._inbox.append(Message(source, tag, b"".join(self._pieces[source])))
                self._pieces[source].clear()

    def _receive(self) -> bytearray | None:
        status = self._status
        if not self._comm.Iprobe(MPI.ANY_SOURCE, MPI.ANY_TAG, status):
            return None
        piece = bytearray(status.Get_count(MPI.BYTE))
        self._comm.Recv(piece, status.source, status.tag)
        if status.tag == Tag.END:
            self._ended.add(status.source)
        return piece
