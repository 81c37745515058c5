"""Measurements and findings as a terminal shows them."""

from collections.abc import Iterable, Sequence

from procedures.results import Finding, Measurement
from station.cli.common import print_table, printable
from station.display import limit_text, value_text


def print_measurements(measurements: Sequence[Measurement]) -> None:
    steps = any(m.step for m in measurements)
    rows = (
        (m.step, m.name, value_text(m), limit_text(m), m.verdict.upper(), m.source or m.note)[not steps :]
        for m in measurements
    )
    print_table(("Step", "Measurement", "Value", "Limit", "Verdict", "Source or note")[not steps :], rows)


def print_findings(findings: Iterable[Finding]) -> None:
    for finding in findings:
        print(printable(f"{finding.code}: {finding.message} {finding.action}".rstrip()))
