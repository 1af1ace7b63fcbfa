"""The fields of a MARC record, gathered by what they say, and their subfields as text."""

import re
from collections import defaultdict
from collections.abc import Container, Mapping
from typing import Any

from ....core.xmltext import sanitize_unicode
from ...vocabularies.markup import plain_text, without_sorting_marks
from ..isbd import without_last_mark
from ..marcxml import Marc, text_of, valid_indicator

_SPACES = re.compile(r"[ \t\r\n]+")  # XML's: a no-break space is part of the text
_SORTING_MARKS = re.compile("[\x88\x89\x98\x9c]")
_SUBDIVISIONS = frozenset("vxyz")


def by_tag(**groups: str) -> dict[str, str]:
    """Turn the tags of each group into the group of each tag."""
    return {tag: group for group, tags in groups.items() for tag in tags.split()}


def spaced(text: str) -> str:
    """A text without what XML forbids, and with single spaces between its words."""
    return _SPACES.sub(" ", sanitize_unicode(text)).strip(" ")


def shown(text: str) -> str:
    """A text without HTML, and without the marks around words that sorting skips."""
    if "<" in text or "&" in text or not text.isprintable():
        return spaced(plain_text(_SORTING_MARKS.sub("", without_sorting_marks(text)[0])))
    return text


def tidy(text: str) -> str:
    """A text as it is shown, and without its closing ISBD mark."""
    return without_last_mark(shown(text))


class Field:
    """A data field, with no blank subfields. An 880 has the tag of the field it stands for.

    Its methods run some hundred times for a record. So they are loops, as a comprehension costs a
    call before Python 3.12.
    """

    __slots__ = ("_content", "is_other_script", "subfields", "tag")

    def __init__(self, tag: str, content: Any) -> None:
        if not isinstance(content, dict):
            content = {"subfields": [{"a": content}]}
        self._content = content
        self.subfields: list[tuple[str, str]] = []
        for subfield in content.get("subfields") or ():
            for code in subfield or ():
                text = subfield[code]
                if type(text) is not str or not text.isprintable() or "  " in text:
                    text = spaced(text_of(text))
                if text := text.strip(" "):
                    is_code = type(code) is str and len(code) == 1
                    self.subfields.append((code if is_code else "?", text))
        self.is_other_script = tag == "880"
        self.tag = self.first("6")[:3] if self.is_other_script else tag

    @property
    def ind1(self) -> str:
        """The first indicator."""
        return valid_indicator(self._content.get("ind1"))

    @property
    def ind2(self) -> str:
        """The second indicator."""
        return valid_indicator(self._content.get("ind2"))

    def first(self, code: str) -> str:
        """The first subfield with a code; empty if there is none."""
        for each, text in self.subfields:
            if each == code:
                return text
        return ""

    def all(self, codes: Container[str]) -> list[str]:
        """The subfields that have any of some codes."""
        texts = []
        for code, text in self.subfields:
            if code in codes:
                texts.append(text)
        return texts

    def sentence(self, codes: Container[str]) -> str:
        """Some subfields as one text, with all its punctuation."""
        whole = ""
        for code, text in self.subfields:
            if code in codes:
                whole = f"{whole} {text}" if whole else text
        return whole and shown(whole)

    def phrase(self, codes: Container[str]) -> str:
        """Some subfields as one text, without its closing mark."""
        whole = self.sentence(codes)
        return whole and without_last_mark(whole)

    def heading(self, codes: Container[str], subdivisions: Container[str] = _SUBDIVISIONS) -> str:
        """Some subfields as a phrase, with two hyphens before each subdivision."""
        whole = ""
        for code, text in self.subfields:
            if code in codes:
                whole = f"{whole}{'--' if code in subdivisions else ' '}{text}" if whole else text
        return tidy(whole)


class Record:
    """The fields that a table gives a group, each group in the order of the record."""

    __slots__ = ("control", "groups", "leader")

    def __init__(self, marc: Marc, leader: str, table: Mapping[str, str]) -> None:
        self.leader = leader
        self.control: dict[str, str] = {}
        self.groups: defaultdict[str, list[Field]] = defaultdict(list)
        for entry in marc.get("fields") or ():
            for tag in entry:
                if tag in table:
                    if (group := table[tag]) == "control":
                        self.control.setdefault(tag, sanitize_unicode(text_of(entry[tag])))
                    else:
                        self.groups[group].append(Field(tag, entry[tag]))
                elif tag == "880" and (field := Field(tag, entry[tag])).tag in table:
                    self.groups[table[field.tag]].append(field)

    def texts(self, group: str, codes: str) -> list[str]:
        """The subfields with some codes in all the fields of a group."""
        return [text for field in self.groups[group] for text in field.all(codes)]
