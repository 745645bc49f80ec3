"""All TOML and JSON files are read here."""

from __future__ import annotations

import json
import re
import tomllib
from decimal import Decimal
from os import PathLike
from pathlib import Path
from typing import Any

from blotto.core import limits
from blotto.core.errors import InputError, brief
from blotto.files.encodings import decode
from blotto.games.keys import is_table_file

_OTHER_KINDS = {  # by how the file starts
    rb"\s*NFG \d": "a Gambit game in strategic form (.nfg)",
    rb"\s*EFG \d": "a Gambit game in extensive form (.efg)",
    rb"(?:\*.*\n|\s)*(?:NAME\b[^=\n]*|ROWS\s*)\n": "a linear program (.mps)",
    rb"PK\x03\x04|\xd0\xcf\x11\xe0": "a workbook or an archive",
}
_WHAT_IS_READ = (
    "a game is a TOML or JSON file with the battlefields and the budgets, "
    'which may name a table as in battlefields = "table.csv"'
)


def read_bytes(path: str | PathLike[str], most: int = limits.FILE_BYTES) -> bytes:
    """Read a file's contents, and refuse a file of more than `most` bytes."""
    try:
        with Path(path).open("rb") as file:
            content = file.read(most + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"cannot be read ({reason}); check the path") from None
    if len(content) > most:
        raise InputError(f"is past the limit of {most // 2**20} MiB; use a smaller file")
    return content


def read_document(path: str | PathLike[str]) -> dict[str, Any]:
    """Read the keys of a TOML or JSON file."""
    content = read_bytes(path)
    try:
        return parse_document(decode(content, path), json_only=Path(path).suffix.lower() == ".json")
    except InputError:
        for start, kind in _OTHER_KINDS.items():
            if re.match(start, content):
                raise InputError(f"is {kind}, which is not read here; {_WHAT_IS_READ}") from None
        if is_table_file(path) and not content.lstrip().startswith(b"{") and b"=" not in content:
            raise InputError(f"is a table, which is not read here; {_WHAT_IS_READ}") from None
        raise


def parse_document(text: str, *, json_only: bool = False) -> dict[str, Any]:
    """Parse the keys of TOML or JSON text. Decimals stay exact, as `Decimal`s."""
    is_json = json_only or text.lstrip().startswith("{")
    try:
        if is_json:
            data = json.loads(text, parse_float=Decimal, object_pairs_hook=without_repeats)
        else:
            limits.require_within(len(text), limits.TOML_BYTES, "characters of TOML", "use JSON")
            data = tomllib.loads(text, parse_float=Decimal)
    except InputError:
        raise
    except (json.JSONDecodeError, tomllib.TOMLDecodeError) as error:
        if "\xa0" in text:  # text copied from a page is often indented with no-break spaces
            return parse_document(text.replace("\xa0", " "), json_only=json_only)
        mend = "mend it there" if is_json else 'mend it there (formulas need quotes: "1/20")'
        mend = 'use straight quotes (") for “ and ”' if re.search("[=:] *[“„‘]", text) else mend
        raise InputError(f"is not valid {'JSON' if is_json else 'TOML'}: {error}; {mend}") from None
    except RecursionError:
        raise InputError("is nested too deeply; remove the extra brackets") from None
    except (ValueError, ArithmeticError):
        raise InputError("holds a number with too many digits; use a shorter one") from None
    if not isinstance(data, dict):
        raise InputError(f"holds {brief(data)}; expected an object with keys")
    return data


def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Build a JSON object, and refuse a key that stands twice."""
    data: dict[str, Any] = {}
    for key, value in pairs:
        if key in data:
            raise InputError(f"the key {brief(key)} stands twice; remove one")
        data[key] = value
    return data
