"""An OAI-PMH response of the endpoint, with its headers, errors and dates parsed."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime

from lxml import etree

from ..core.namespaces import NS_OAIPMH

_NAMESPACES = {None: NS_OAIPMH}


def parse_date(text: str, granularity: str | None = None) -> datetime | None:
    """Read a UTCdatetime, if it is legal and has that granularity. A day is its midnight."""
    if not re.fullmatch(r"\d{4}-\d\d-\d\d(T\d\d:\d\d:\d\dZ)?", text, re.ASCII):
        return None
    if granularity and len(text) != len(granularity):
        return None
    try:
        return datetime.fromisoformat(text).replace(tzinfo=UTC)
    except ValueError:
        return None


def precedes(first: str, second: str) -> bool:
    """Compare two UTCdatetimes at the coarser of their granularities."""
    return first[: len(second)] < second[: len(first)]


def find_all(element: etree._Element, path: str) -> list[etree._Element]:
    """Find elements of the protocol's namespace."""
    return element.findall(path, _NAMESPACES)


def texts(element: etree._Element, path: str) -> list[str]:
    return [str(found.xpath("string()")).strip() for found in find_all(element, path)]


def text(element: etree._Element, path: str) -> str:
    return next(iter(texts(element, path)), "")


@dataclass(frozen=True, slots=True)
class Header:
    """A record's header. ``sets`` leaves out each set that another of them implies."""

    identifier: str
    datestamp: str
    deleted: bool
    sets: tuple[str, ...]

    @classmethod
    def read(cls, element: etree._Element) -> "Header":
        specs = sorted(set(texts(element, "setSpec")), key=lambda spec: spec.split(":"))
        pairs = zip(specs, [*specs[1:], ""], strict=False)
        return cls(
            text(element, "identifier"),
            text(element, "datestamp"),
            element.get("status") == "deleted",
            tuple(spec for spec, following in pairs if not following.startswith(f"{spec}:")),
        )

    def is_in(self, set_spec: str) -> bool:
        return any(f"{spec}:".startswith(f"{set_spec}:") for spec in self.sets)

    def __str__(self) -> str:
        state = "deleted, " if self.deleted else ""
        return f"{self.identifier} ({state}{self.datestamp}, sets: {' '.join(self.sets) or 'none'})"


@dataclass(frozen=True, slots=True)
class Response:
    """An OAI-PMH document, and the request that it answers."""

    request: str
    root: etree._Element
    http_date: datetime | None
    url: str  # that answered, after any redirects

    @property
    def date(self) -> str:
        return text(self.root, "responseDate")

    @property
    def errors(self) -> list[str]:
        return [error.get("code", "") for error in find_all(self.root, "error")]

    @property
    def outcome(self) -> str:
        """The error codes, in words for a finding."""
        return " and ".join(self.errors) or "no error"

    @property
    def header_elements(self) -> list[etree._Element]:
        return find_all(self.root, "*/header") + find_all(self.root, "*/record/header")

    @property
    def headers(self) -> list[Header]:
        return [Header.read(element) for element in self.header_elements]
