"""A run of `conform` as JUnit XML, for CI."""

from __future__ import annotations

import re
from pathlib import Path
from xml.etree import ElementTree

from blotto.files.writing import write_text
from blotto_cli.terminal import visible
from proofs_checks import Conformance


def write_junit(report: Conformance, details: str, path: Path) -> None:
    """A test case per game. The last one holds the failure, if there is one."""
    root = ElementTree.Element("testsuites")
    suite = ElementTree.SubElement(root, "testsuite", name="blotto conform", errors="0")
    suite.attrib |= {"tests": str(len(report.cases)), "failures": str(int(not report))}
    for name, seconds in report.cases:
        attributes = {"classname": "conform", "name": _legal(name), "time": f"{seconds:.3f}"}
        case = ElementTree.SubElement(suite, "testcase", attributes)
    if failure := report.failure:
        message = _legal(failure.reason.partition("\n")[0])
        ElementTree.SubElement(case, "failure", type=failure.cause, message=message).text = _legal(
            details
        )
    write_text(
        path,
        '<?xml version="1.0" encoding="utf-8"?>\n' + ElementTree.tostring(root, "unicode") + "\n",
    )


def _legal(text: str) -> str:
    return re.sub("[\ud800-\udfff\ufffe\uffff]", "?", visible(text))
