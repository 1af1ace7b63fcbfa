"""Reading ``OAISERVER_PRIVATE_FIELDS`` and ``OAISERVER_HIDDEN_RECORDS``."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from .. import config
from ..errors import SettingError

PRIVATE_FIELDS = "OAISERVER_PRIVATE_FIELDS"
HIDDEN_RECORDS = "OAISERVER_HIDDEN_RECORDS"

_MARC_RULE = re.compile(
    r"(?P<tag>\d[\dXx]{2}|[A-Z][A-Z\d]{2})(?:/(?P<indicators>[\da-z#?]{1,2}))?"
    r"(?: ?\$(?P<codes>[\da-zA-Z]+)(?:=(?P<value>.+))?)?",
    re.ASCII,
)
_DC_RULE = re.compile(r"[A-Za-z][\w-]*(?:[.:][A-Za-z][\w-]*){0,2}", re.ASCII)


@dataclass(frozen=True, slots=True)
class MarcRule:
    """Some MARC fields, or some of their subfields."""

    tag: str  # an X in a numeric tag stands for any digit
    indicators: str = ""  # "?" stands for any; a second one that is left out too
    codes: str = ""  # empty: the whole field
    value: str | None = None  # what the subfield holds, in a rule that hides records

    def covers_tag(self, tag: str) -> bool:
        """Whether the rule is about fields with this tag."""
        if not self.tag[0].isdigit() or len(tag) != 3:
            return tag == self.tag
        return all(ours in ("X", theirs) for ours, theirs in zip(self.tag, tag, strict=True))

    def covers_indicators(self, indicators: str) -> bool:
        """Whether the rule is about fields with these two indicators."""
        first, second = self.indicators[:1], self.indicators[1:]
        return first in ("", "?", indicators[0]) and second in ("", "?", indicators[1])


def entries(setting: str, given: object) -> list[str]:
    """The entries in force: the default ones and the site's, less those that start with "-"."""
    default: list[str] = getattr(config, setting)
    if given is None:
        return default
    given = [given] if isinstance(given, str | int) and given else given
    if not isinstance(given, list | tuple) or any(type(each) not in (str, int) for each in given):
        raise SettingError(f"{setting} is {given!r}; it must be a list such as {default[-2:]}")
    texts = [str(each).strip() for each in given]
    removed = {text[1:] for text in texts if text.startswith("-")}
    if unknown := sorted(removed - {*default}):
        raise SettingError(f"{setting}: '-{unknown[0]}' removes no default; they are {default}")
    added = [text for text in texts if not text.startswith("-")]
    return [text for text in dict.fromkeys(default + added) if text not in removed] if texts else []


def private_fields(texts: Sequence[str]) -> tuple[list[MarcRule], list[str]]:
    """The MARC rules among some entries, and the Dublin Core names."""
    marc, names = [], []
    for text in texts:
        if (rule := _marc_rule(text)) and rule.value is None:
            marc.append(rule)
        elif _DC_RULE.fullmatch(text):
            names.append(text)
        else:
            raise not_a_field(text)
    return marc, names


def not_a_field(text: str) -> SettingError:
    """The error for an entry of ``OAISERVER_PRIVATE_FIELDS`` that names no field."""
    return SettingError(
        f"{PRIVATE_FIELDS}: {text!r} names no field; write a MARC field as '590' or '9XX', a"
        " subfield as '500$5', a first indicator as '541/0', or a Dublin Core field as"
        " 'dc.description.note'"
    )


def hidden_records(texts: Sequence[str]) -> list[MarcRule]:
    """The subfield values that hide a whole record."""
    rules = []
    for text in texts:
        if (rule := _marc_rule(text)) is None or rule.value is None:
            raise SettingError(
                f"{HIDDEN_RECORDS}: {text!r} is not a MARC subfield with the value that hides a"
                " record; write it as '942$n=1', or with indicators as '999/ff$t=1'"
            )
        rules.append(rule)
    return rules


def _marc_rule(text: str) -> MarcRule | None:
    if (found := _MARC_RULE.fullmatch(text)) is None:
        return None
    indicators = (found["indicators"] or "").replace("#", " ")
    value = found["value"] and found["value"].strip().casefold()
    return MarcRule(found["tag"].upper(), indicators, found["codes"] or "", value)
