"""What a check found."""

from dataclasses import dataclass, field
from typing import Literal

from .rules import Rule

Level = Literal["failure", "warning"]

FINDINGS_PER_RULE = 5
_LONGEST_TEXT = 1000


@dataclass(frozen=True, slots=True)
class Finding:
    """A rule that one request showed to be broken, or perhaps broken."""

    level: Level
    rule: Rule
    request: str
    detail: str


@dataclass(slots=True)
class Report:
    """The findings about one endpoint, and notes on what could not be checked."""

    url: str
    requests: int = 0
    identified: bool = False  # whether Identify described a repository
    findings: list[Finding] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def add(self, level: Level, rule: Rule, request: str, detail: str) -> None:
        """Add a finding, unless it is a repeat: one fault may show on every page."""
        known = [each.detail for each in self.findings if (each.level, each.rule) == (level, rule)]
        if _clip(detail) in known:
            return
        if len(known) < FINDINGS_PER_RULE:
            self.findings.append(Finding(level, rule, _clip(request), _clip(detail)))
        else:
            self.note(f"Only the first {FINDINGS_PER_RULE} {level}s of {rule.slug} are shown.")

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def count(self, level: Level) -> int:
        return sum(finding.level == level for finding in self.findings)


def _clip(text: str) -> str:
    return text if len(text) <= _LONGEST_TEXT else f"{text[:_LONGEST_TEXT]}..."
