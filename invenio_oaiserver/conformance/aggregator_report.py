"""What a check against an aggregator's rules found."""

from collections import Counter
from dataclasses import dataclass, field

from lxml import etree

from .aggregators.paths import values
from .aggregators.profile import Level, Profile, Rule

EXAMPLES = 5
_LONGEST_TEXT = 400


@dataclass(frozen=True, slots=True)
class Example:
    """One breach of a rule. That of a rule on the endpoint has no identifier."""

    identifier: str | None
    detail: str


@dataclass(slots=True)
class Breaches:
    """How often one rule is broken, with the first few cases."""

    rule: Rule
    records: int = 0
    is_estimate: bool = False
    examples: list[Example] = field(default_factory=list)


@dataclass(slots=True)
class AggregatorReport:
    """The breaches of one profile's rules. Its size does not grow with the number of records."""

    profile: Profile
    reason: str = ""  # for the choice of profile
    prefix: str | None = None
    set_spec: str | None = None
    records: int = 0
    blocked: int = 0  # records that break a blocking rule
    complete: bool = False  # whether those were all the records
    notes: list[str] = field(default_factory=list)
    grades: dict[str, Counter[str]] = field(default_factory=dict)
    _breaches: dict[str, Breaches] = field(default_factory=dict)
    _fields_in_use: set[str] = field(default_factory=set)

    @property
    def breaches(self) -> list[Breaches]:
        """The broken rules, the blocking ones first."""
        rules = sorted(self.profile.all_rules, key=lambda rule: rule.level != "blocking")
        return [self._breaches[rule.slug] for rule in rules if rule.slug in self._breaches]

    @property
    def lacking(self) -> int:
        """The number of items that the endpoint has, but not in the format."""
        return sum(each.records for each in self.breaches if each.rule is self.profile.lacking_rule)

    @property
    def unused_fields(self) -> list[str]:
        """The fields that are wanted where they apply, and that no record has."""
        wanted = self.profile.optional if self.records else ()
        return [name for name in wanted if name not in self._fields_in_use]

    def count(self, level: Level) -> int:
        return sum(each.rule.level == level for each in self._breaches.values())

    def add(self, rule: Rule, identifier: str | None, detail: str) -> None:
        breaches = self._breaches.setdefault(rule.slug, Breaches(rule))
        breaches.records += identifier is not None
        if len(breaches.examples) < EXAMPLES:
            shown = identifier and identifier[:_LONGEST_TEXT]
            breaches.examples.append(Example(shown, detail[:_LONGEST_TEXT]))

    def set_count(self, rule: Rule, records: int, is_estimate: bool) -> None:
        """Give the count of a rule for which only the examples were added."""
        breaches = self._breaches[rule.slug]
        breaches.records, breaches.is_estimate = records, is_estimate

    def add_record(self, identifier: str, metadata: etree._Element) -> None:
        """Test one record, given as its root element, and count it."""
        faults = list(self.profile.faults(metadata))
        for rule, detail in faults:
            self.add(rule, identifier, detail)
        self.records += 1
        self.blocked += any(rule.level == "blocking" for rule, _ in faults)
        if (record := self.profile.described(metadata)) is None:
            return
        for name, path in self.profile.optional.items():
            if name not in self._fields_in_use and values(record, path):
                self._fields_in_use.add(name)
        for name, grade in self.profile.grades.items():
            self.grades.setdefault(name, Counter())[grade(record)] += 1
