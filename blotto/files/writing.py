"""Files are written whole or not at all."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path

from blotto.core.errors import InputError


@contextmanager
def replacing(path: str | PathLike[str]) -> Iterator[Path]:
    """A scratch file, with the same ending, that takes `path`'s place only if all goes well."""
    given = Path(path)
    if given.is_char_device() or given.is_fifo():  # such as /dev/stdout: not ours to replace
        yield given
        return
    target = given.resolve()
    scratch = target.parent / f".{os.getpid()}-{os.urandom(4).hex()}.partial{given.suffix.lower()}"
    try:
        yield scratch
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        if target.is_file():
            scratch.chmod(target.stat().st_mode)
        scratch.replace(target)
    except OSError as error:
        reason = error.strerror or error
        raise InputError(f"{path}: cannot be written ({reason}); choose another path") from None
    finally:
        if scratch.exists():
            scratch.unlink()


def make_folder(path: Path) -> None:
    """With its parents, unless it is there."""
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be made ({error.strerror}); choose another folder"
        ) from None


def write_text(path: str | PathLike[str], text: str) -> None:
    """Write UTF-8 text, atomically."""
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")


def write_json(path: str | PathLike[str], data: object) -> None:
    """Write JSON, atomically."""
    write_text(path, to_json(data) + "\n")


def to_json(data: object, indent: str = "") -> str:
    """ASCII JSON with a line per key, except that a list's items each stay on one line."""
    inner = indent + "  "
    if isinstance(data, dict) and any(isinstance(v, dict | list) for v in data.values()):
        lines = [f"{inner}{json.dumps(key)}: {to_json(v, inner)}" for key, v in data.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(data, list) and any(isinstance(item, dict | list) for item in data):
        return "[\n" + ",\n".join(inner + json.dumps(item) for item in data) + f"\n{indent}]"
    return json.dumps(data)
