"""A profile is one aggregator's rules for one format."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Literal

from lxml import etree

from ...crosswalks.content_models.prefixes import prefixed
from ..parsed_response import Response
from ..rules import Rule as ProtocolRule
from .conditions import Condition
from .paths import elements

Level = Literal["blocking", "advice"]


@dataclass(frozen=True, slots=True)
class OfferedFormat:
    """An entry of ListMetadataFormats."""

    prefix: str
    namespace: str


@dataclass(slots=True)
class Endpoint:
    """What a check has seen of an endpoint, apart from the metadata of its records."""

    url: str
    failures: frozenset[ProtocolRule]
    identify: Response | None = None
    answered_by: str = ""  # the URL that redirects led to
    sets: tuple[str, ...] = ()  # those whose spec mentions OpenAIRE
    format: OfferedFormat | None = None
    first_page: Response | None = None  # of ListRecords
    records: int = 0  # those that were read, and are not deleted
    broke_off: str = ""  # why a list could not be read on
    get_record_fault: str = ""


@dataclass(frozen=True, slots=True)
class Rule:
    """Something that an aggregator asks for."""

    level: Level
    slug: str
    requirement: str
    _: KW_ONLY
    advice: str  # what to do, whatever the server
    option: str = ""  # how to do it with this server
    source: str


@dataclass(frozen=True, slots=True)
class RecordRule(Rule):
    """A rule on the XML of one record."""

    test: Condition


@dataclass(frozen=True, slots=True)
class DistinctRule(Rule):
    """A rule that no two records share a value."""

    value: Callable[[etree._Element], str]


@dataclass(frozen=True, slots=True)
class EndpointRule(Rule):
    """A rule on the endpoint as a whole. Its test returns what is wrong, or nothing."""

    test: Callable[[Endpoint], str]


@dataclass(frozen=True, slots=True, kw_only=True)
class Profile:
    """The format that an aggregator harvests, and its rules."""

    name: str
    title: str
    prefixes: tuple[str, ...]  # the usual ones, best first
    namespaces: tuple[str, ...]  # best first
    root: str  # from the child of <metadata> to the element that the rules are about
    root_rule: Rule  # broken where there is no such element
    rules: tuple[Rule, ...]
    unseen: tuple[str, ...]  # the requirements that an endpoint does not show
    lacking_rule: Rule | None = None  # broken by each item that lacks the format
    set_spec: str | None = None  # harvested in place of the whole endpoint, if it is there
    uses_get_record: bool = False
    optional: Mapping[str, str] = field(default_factory=dict)  # fields wanted if they apply
    grades: Mapping[str, Callable[[etree._Element], str]] = field(default_factory=dict)

    @property
    def all_rules(self) -> tuple[Rule, ...]:
        return (self.root_rule, *self.rules, *filter(None, [self.lacking_rule]))

    def described(self, metadata: etree._Element) -> etree._Element | None:
        """Return the element that the rules are about, without any wrapper."""
        return next(iter(elements(metadata, self.root)), None)

    def faults(self, metadata: etree._Element) -> Iterator[tuple[Rule, str]]:
        """Yield each rule that one record breaks, and how. ``metadata`` is its root element."""
        if (record := self.described(metadata)) is None:
            yield self.root_rule, f"it is {prefixed(metadata.tag)}"
            return
        for rule in self.rules:
            if isinstance(rule, RecordRule) and (detail := rule.test(record)):
                yield rule, detail
