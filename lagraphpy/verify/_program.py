"""A kernel in any language: a program that reads the graph from one file and answers in another."""

from __future__ import annotations

import math
import os
import re
import shlex
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from pathlib import Path
from time import perf_counter
from typing import IO, Any

import numpy as np

from .._core.threads import thread_count
from ..errors import InputError, InputTypeError, VerificationError
from ._answers import read_by_row, read_count
from ._calls import Failure, Hang, Timed, ending
from ._claims import SEARCHES
from ._processes import ProcessTree, find_program

_PLACEHOLDER = re.compile(r"\{([a-z]+)\}")
_OWN_TIME = re.compile(r"(?im)^[ \t]*seconds[ \t:=]+(\S+)[ \t\r]*$")
_TAIL_BYTES = 1 << 16  # of what a program prints, in which its time or its complaint is sought
# The exit statuses with which Windows reports a crash.
_CRASHES = {
    0xC0000005: "an access violation",
    0xC000001D: "an illegal instruction",
    0xC0000094: "a division by zero",
    0xC00000FD: "a stack overflow",
    0xC0000374: "a corrupt heap",
    0xC0000409: "an abort or a buffer overrun",
}


def command_words(command: Any, algorithm: str) -> list[str]:
    """A command as its words, checked, and with the usual placeholders if it names no graph."""
    if isinstance(command, str):
        try:
            command = _split(command)
        except ValueError as error:
            raise InputError(f"cannot split {command!r} into words: {error}") from None
    elif isinstance(command, os.PathLike):
        command = [command]
    if not isinstance(command, list | tuple) or not all(
        isinstance(word, str | os.PathLike) for word in command
    ):
        raise InputTypeError(f"a kernel is a function, or a command as its words, not {command!r}")
    words = [os.path.abspath(w) if isinstance(w, os.PathLike) else w for w in command]
    if not words:
        raise InputError("the command is empty: name a program")
    if not find_program(words[0]):
        here = f": try ./{words[0]}" if find_program(f"./{words[0]}") else ""
        raise InputError(f"{words[0]!r} is not a program that can be run{here}")
    needed = ["graph", *["source"] * (algorithm in SEARCHES), "answer"]
    known = [*needed, "mtx", "threads", *["damping", "tol"] * (algorithm == "pagerank")]
    used = {name for word in words for name in _PLACEHOLDER.findall(word)}
    if unknown := used.difference(known):
        choices = ", ".join(f"{{{name}}}" for name in known)
        raise InputError(f"{{{min(unknown)}}} means nothing for {algorithm}: use {choices}")
    if not used & {*needed, "mtx"}:
        return [*words, *(f"{{{name}}}" for name in needed)]
    for name in needed:
        if name not in used and not (name == "graph" and "mtx" in used):
            raise InputError(f"the command has no {{{name}}}: put it where the program takes it")
    return words


def _split(command: str) -> list[str]:
    """Split as a POSIX shell does, but on Windows keep the backslashes, which paths have there."""
    lexer = shlex.shlex(command, posix=True)
    lexer.whitespace_split, lexer.commenters = True, ""
    if sys.platform == "win32":
        lexer.escape = ""
    return list(lexer)


class Program:
    """A command and the files of one graph. Call it with a source's row, or None, then close it."""

    def __init__(
        self, words: list[str], algorithm: str, A: Any, timeout: float | None, **settings: float
    ) -> None:
        self.words, self.algorithm, self.size, self.timeout = words, algorithm, A.shape[0], timeout
        self.timed_itself = True  # so far
        # Windows deletes no file that a dying process still has open.
        self.folder = tempfile.TemporaryDirectory(prefix="lagraphpy-", ignore_cleanup_errors=True)
        names = {"graph": "graph.txt", "mtx": "graph.mtx", "answer": "answer.txt"}
        self.files = {key: Path(self.folder.name, name) for key, name in names.items()}
        self.settings = settings
        for key in ("graph", "mtx"):
            if any(f"{{{key}}}" in word for word in words):
                _write_graph(self.files[key], A, weights=algorithm in ("sssp", "pagerank"))

    def __call__(self, row: int | None) -> Timed:
        answer = self.files["answer"]
        answer.unlink(missing_ok=True)  # or a program that writes nothing would pass with the last
        values = {**self.files, **self.settings, "source": row, "threads": thread_count()}
        seconds = self._run([_PLACEHOLDER.sub(lambda m: str(values[m[1]]), w) for w in self.words])
        if not answer.is_file():
            raise Failure("wrote no answer file")
        try:
            if self.algorithm == "tc":
                return Timed(seconds, read_count(answer, "its answer"))
            return Timed(seconds, read_by_row(answer, self.size, self.algorithm))
        except (InputError, VerificationError) as error:
            raise Failure(f"wrote a bad answer file: {error}") from None

    def close(self) -> None:
        self.folder.cleanup()

    def _run(self, words: list[str]) -> float:
        """The seconds that the program says it took, or else those from its start to its exit."""
        environment = {**os.environ, "OMP_NUM_THREADS": str(thread_count())}
        with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as err:
            start = perf_counter()
            try:
                tree = ProcessTree(
                    words, stdin=subprocess.DEVNULL, stdout=out, stderr=err, env=environment
                )
            except OSError as error:
                raise Failure(f"could not be started: {error.strerror}") from None
            # `wait(timeout)` polls, and would add up to 50 ms to the time.
            waiter = threading.Thread(target=tree.root.wait)
            waiter.start()
            try:
                waiter.join(self.timeout)
                whole, hung = perf_counter() - start, waiter.is_alive()
            finally:
                tree.kill()
                waiter.join()
            printed, complaint = _tail(out), _tail(err).strip().rpartition("\n")[2][:200]
        if hung:
            raise Hang(self.timeout)
        if status := tree.root.returncode:
            raise Failure(_ending(status) + f", saying {complaint!r}" * bool(complaint))
        if not (own := _OWN_TIME.findall(printed)):
            self.timed_itself = False
            return whole
        with suppress(ValueError):
            if 0 <= float(own[-1]) < math.inf:
                return max(float(own[-1]), 1e-9)  # a coarse clock may not have moved
        raise Failure(f"printed {own[-1]!r} for its seconds, which is no time")


def _ending(status: int) -> str:
    return f"crashed with {_CRASHES[status]}" if status in _CRASHES else ending(status)


def _tail(file: IO[bytes]) -> str:
    file.seek(max(file.seek(0, os.SEEK_END) - _TAIL_BYTES, 0))
    return file.read().decode(errors="replace")


def _write_graph(path: Path, A: Any, weights: bool) -> None:
    """Every entry in the order of the rows: as an edge list from 0, or in Matrix Market from 1."""
    import pyarrow
    from pyarrow import csv

    n, market = A.shape[0], path.suffix == ".mtx"
    columns = {"u": np.arange(n).repeat(np.diff(A.indptr)) + market, "v": A.indices + market}
    kind = "pattern"
    if weights:
        whole = np.all((np.abs(A.data) <= 2**53) & (A.data == np.floor(A.data)))
        kind, columns["w"] = ("integer", A.data.astype(np.int64)) if whole else ("real", A.data)
    head = f"%%MatrixMarket matrix coordinate {kind} general\n{n} {n}" if market else f"# {n}"
    with path.open("wb") as file:
        file.write(f"{head} {A.nnz}\n".encode())
        options = csv.WriteOptions(include_header=False, delimiter=" ")
        csv.write_csv(pyarrow.table(columns), file, options)
