"""A run of `conform` as JUnit XML, for CI."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path
from xml.etree import ElementTree

from blotto.display import visible
from blotto.files.writing import write_text
from proofs_checks import Conformance


def write_junit(report: Conformance, details: Mapping[str, str], path: Path) -> None:
    """Write the report with a test case for each game, and for each rung of the ladder.

    The first failure of each cause holds the text that `details` has for that cause.
    A run in which every game was skipped gets one more case, which fails.
    """
    root = ElementTree.Element("testsuites")
    suite = ElementTree.SubElement(root, "testsuite", name="blotto conform", errors="0")
    properties = ElementTree.SubElement(suite, "properties")
    figures = {"seed": report.seed, "scope": report.coverage, "worst_gap": report.worst_gap}
    for name, value in figures.items():
        if value is not None:
            ElementTree.SubElement(properties, "property", name=name, value=str(value))
    unshown = dict(details)
    for result in (*report.results, *report.ladder):
        case = _add_case(suite, result.case, result.seconds)
        if failure := result.failure:
            text = unshown.pop(failure.cause, failure.explanation)
            _add_failure(case, failure.cause, failure.reason, text)
        elif result.outcome != "solved":
            message = _legal(result.unsupported or result.outcome)
            ElementTree.SubElement(case, "skipped", message=message)
        elif not result.players:
            ElementTree.SubElement(case, "system-out").text = "values only: no play was given"
    if not report.tested:
        _add_failure(
            _add_case(suite, "some game is tested", 0), "skipped", str(report), str(report)
        )
    for key, elements in (
        ("tests", "testcase"),
        ("failures", "*/failure"),
        ("skipped", "*/skipped"),
    ):
        suite.set(key, str(len(suite.findall(elements))))
    write_text(
        path,
        '<?xml version="1.0" encoding="utf-8"?>\n' + ElementTree.tostring(root, "unicode") + "\n",
    )


def _add_case(suite: ElementTree.Element, name: str, seconds: float) -> ElementTree.Element:
    """Add a test case to the suite, and return it."""
    attributes = {"classname": "conform", "name": _legal(name), "time": f"{seconds:.3f}"}
    return ElementTree.SubElement(suite, "testcase", attributes)


def _add_failure(case: ElementTree.Element, cause: str, reason: str, text: str) -> None:
    """Mark the test case as failed, with the first line of the reason as its message."""
    message = _legal(reason.partition("\n")[0])
    ElementTree.SubElement(case, "failure", type=cause, message=message).text = _legal(text)


def _legal(text: str) -> str:
    """Replace the characters that XML cannot hold."""
    return re.sub("[\ud800-\udfff\ufffe\uffff]", "?", visible(text))
