"""Run a solver that may crash, hang or flood: a command, or a Python function."""

from __future__ import annotations

import os
import signal
import subprocess
import sys
import tempfile
import time
import traceback
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import IO

from blotto.advice import InputWarning
from blotto.core.errors import InputError, brief
from blotto.files.documents import parse_document
from blotto.files.encodings import decode
from blotto.files.writing import to_json
from blotto.games.game import Game
from blotto.watch import Alarm, alarm

_MOST_OUTPUT = 16 * 2**20


class Failed(Exception):
    """The solver gave no answer. `cause` is "crash", "timeout", "flood" or "unreadable"."""

    def __init__(self, cause: str, reason: str) -> None:
        super().__init__(reason)
        self.cause = cause


def ask_command(command: Sequence[str], timeout: float, game: Game) -> object:
    """The game goes to its stdin, and the answer comes from its stdout, through files."""
    with (
        tempfile.TemporaryFile() as stdin,
        tempfile.TemporaryFile() as out,
        tempfile.TemporaryFile() as err,
    ):
        stdin.write((to_json(game.to_dict(tabulated=True)) + "\n").encode())
        stdin.seek(0)
        try:
            process = subprocess.Popen(
                command, stdin=stdin, stdout=out, stderr=err, start_new_session=True
            )
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", error)
            raise InputError(
                f"{brief(command[0])} cannot be run ({reason}); check the command"
            ) from None
        try:
            _wait(process, timeout, out, err)
        finally:
            _end_with_children(process)
        if code := process.returncode:
            how = f"was killed by signal {-code}" if code < 0 else f"exited with code {code}"
            raise Failed("crash", f"the solver {how}{_last_words(err)}")
        out.seek(0)
        content = out.read(_MOST_OUTPUT)
    try:
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            return parse_document(decode(content, "output"), json_only=True)
    except InputError as error:
        start = brief(content[:200].decode(errors="replace"))
        fault = str(error).partition("; ")[0]
        raise Failed(
            "unreadable", f"the output {start} {fault}; print the answer alone on stdout"
        ) from None


def _wait(process: subprocess.Popen[bytes], timeout: float, *outputs: IO[bytes]) -> None:
    deadline = time.monotonic() + timeout
    while True:
        with suppress(subprocess.TimeoutExpired):
            process.wait(0.01)
        if any(os.fstat(output.fileno()).st_size > _MOST_OUTPUT for output in outputs):
            raise Failed(
                "flood", f"the solver wrote more than {_MOST_OUTPUT // 2**20} MiB of output"
            )
        if process.returncode is not None:
            return
        if time.monotonic() > deadline:
            raise _timed_out(timeout)


def _end_with_children(process: subprocess.Popen[bytes]) -> None:
    """Those in its process group, and those that have left the group but not yet their parent."""
    import psutil

    descendants = []
    if process.returncode is None:
        with suppress(psutil.Error):
            descendants = psutil.Process(process.pid).children(recursive=True)
    if sys.platform != "win32":
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()
    for child in descendants:
        with suppress(psutil.Error):
            child.kill()
    process.wait()


def _last_words(err: IO[bytes]) -> str:
    err.seek(max(0, os.fstat(err.fileno()).st_size - 600))
    lines = err.read().decode(errors="replace").strip().splitlines()[-4:]
    return "; its last output on stderr:\n" + "\n".join(lines) if lines else ""


def _timed_out(timeout: float) -> Failed:
    return Failed("timeout", f"the solver timed out: it gave no answer within {timeout:g} s")


def ask_function(function: Callable[[Game], object], timeout: float, game: Game) -> object:
    """What the function returns."""
    try:
        with alarm(timeout):
            return function(game)
    except Alarm:
        raise _timed_out(timeout) from None
    except (Exception, SystemExit) as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        where = f"{place.filename}, line {place.lineno}"
        raise Failed(
            "crash", f"the solver raised {type(error).__name__}: {error} ({where})"
        ) from None
