"""Importing this module names a user's file that hides one of the project's packages.

Python looks beside the running script first. A `fast.py` or `reference.py` there is imported in
place of our package, and the error that follows would not say so.
"""

from importlib.util import find_spec
from pathlib import Path

for _name in ("blotto", "fast", "reference"):
    _spec = find_spec(_name)
    _ours = Path(__file__).resolve().parents[1] / _name / "__init__.py"
    if _spec and _spec.origin and Path(_spec.origin).resolve() != _ours.resolve():
        raise ImportError(
            f"{_spec.origin} hides the package '{_name}' of blotto-costs; "
            f"rename it, for example to my_{_name}"
        )
