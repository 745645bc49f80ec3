"""Files are written whole or not at all."""

from __future__ import annotations

import json
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from os import PathLike
from pathlib import Path

from blotto.core.errors import InputError


@contextmanager
def replacing(path: str | PathLike[str]) -> Iterator[Path]:
    """Yield a scratch file, with the same ending, that takes `path`'s place if all goes well.

    A stream, such as /dev/stdout, is not ours to replace: the scratch file is copied into it.
    """
    given = Path(path)
    with (
        naming_write_errors(path),
        _copied(given) if is_stream(given) else _moved(given) as scratch,
    ):
        yield scratch


@contextmanager
def naming_write_errors(path: str | PathLike[str]) -> Iterator[None]:
    """Turn the system's errors in writing to `path` into an `InputError` that names it."""
    try:
        yield
    except OSError as error:
        reason = error.strerror or error
        raise InputError(f"{path}: cannot be written ({reason}); choose another path") from None
    except UnicodeEncodeError as error:
        half = ascii(error.object[error.start])
        raise InputError(
            f"{path}: cannot be written, since a name holds {half}, which is half a character; "
            "remove that from the name"
        ) from None


def is_stream(path: Path) -> bool:
    """Tell whether `path` is a device, a pipe, or a file descriptor of this process."""
    return _descriptor(path) is not None or path.is_char_device() or path.is_fifo()


def _descriptor(path: Path) -> int | None:
    """Find the file descriptor that a name such as /dev/stdout stands for, if there is one.

    Resolving the links to their end would give the file's own name, and lose the descriptor.
    """
    for _ in range(40):  # links, as many as Linux follows
        name = f"{os.path.realpath(path.parent)}/{path.name}"
        if found := re.fullmatch(
            rf"/(?:dev|proc/{os.getpid()}(?:/task/\d+)?)/fd/(\d{{1,9}})", name
        ):
            return int(found[1])
        if not path.is_symlink():
            break
        path = path.parent / path.readlink()
    return None


@contextmanager
def _moved(path: Path) -> Iterator[Path]:
    """Yield a scratch file beside `path`, and afterwards move it there in one step."""
    target = Path(os.path.realpath(path))
    scratch = target.parent / f".{os.getpid()}-{os.urandom(4).hex()}.partial{path.suffix.lower()}"
    try:
        yield scratch
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        if target.is_file():
            scratch.chmod(target.stat().st_mode)
        scratch.replace(target)
    finally:
        with suppress(OSError):  # it has been moved, or was never made
            scratch.unlink()


@contextmanager
def _copied(path: Path) -> Iterator[Path]:
    """Yield a scratch file in a temporary folder, and afterwards copy it into the stream `path`."""
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder) / f"partial{path.suffix.lower()}"
        yield scratch
        descriptor = _descriptor(path)
        with suppress(BrokenPipeError):  # the reader has seen enough
            if sys.stdout:
                sys.stdout.flush()  # what was printed before stays before
            stream = path.open("wb") if descriptor is None else os.fdopen(os.dup(descriptor), "wb")
            with stream, scratch.open("rb") as file:
                shutil.copyfileobj(file, stream)


def make_folder(path: Path) -> None:
    """Make a folder and its parents, unless it is there."""
    with naming_write_errors(path):
        path.mkdir(parents=True, exist_ok=True)


def write_text(path: str | PathLike[str], text: str) -> None:
    """Write UTF-8 text, atomically."""
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")


def write_json(path: str | PathLike[str], data: object) -> None:
    """Write JSON, atomically."""
    write_text(path, to_json(data) + "\n")


def to_json(data: object, indent: str = "") -> str:
    """Spell data as ASCII JSON with a line per key, and with each item of a list on one line."""
    inner = indent + "  "
    if isinstance(data, dict) and any(isinstance(v, dict | list) for v in data.values()):
        lines = [f"{inner}{json.dumps(key)}: {to_json(v, inner)}" for key, v in data.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(data, list) and any(isinstance(item, dict | list) for item in data):
        return "[\n" + ",\n".join(inner + json.dumps(item) for item in data) + f"\n{indent}]"
    return json.dumps(data)
