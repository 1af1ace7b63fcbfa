"""The words of a record's public view."""

import re
from collections.abc import Mapping
from typing import Any

from ..core.items import Document
from ..crosswalks.documents import marc_in_json
from ..crosswalks.dublin_core import stored
from ..crosswalks.dublin_core.names import ELEMENTS
from .patterns.fields import takes_bare_terms
from .words import CUT, TOO_LONG, text_words

_MOST_BYTES = 500_000  # PostgreSQL takes 1 MB for a record's words, with their lengths
_CUT_AT = 255  # by `analysis.words`
_LONG_RUN = re.compile(rf"(?<![^ /])[^ /]{{{_CUT_AT + 1}}}")


def words_of(identifier: str, public: Document) -> str:
    """What the word index holds for a record, sorted and with spaces between.

    Beside its described text, that is all that a pattern can match. A host app's record may have
    fields there that no format serves, so a search confirms what the index finds.
    """
    texts = list[str]()
    for key, value in public.items():
        if takes_bare_terms(str(key)):
            _collect(value, texts)
    is_cut = any(_LONG_RUN.search(text) for text in texts if len(text) > _CUT_AT)
    texts += _beside_plain_fields(identifier, public)
    joined = " ".join(sorted(text_words(" ".join(texts))))
    if len(joined) * 4 > _MOST_BYTES and len(joined.encode()) > _MOST_BYTES:
        first = " ".join(texts).encode(errors="replace")[: _MOST_BYTES // 16]
        return " ".join([*sorted(text_words(first.decode(errors="ignore"))), TOO_LONG])
    return f"{joined} {CUT}" if is_cut else joined


def described_words(identifier: str, public: Document) -> set[str]:
    """The words of a record's MARC and Dublin Core, and of its identifier after the last colon."""
    texts = _beside_plain_fields(identifier, public)
    _collect([public[name] for name in ELEMENTS if name in public], texts)
    return text_words(" ".join(texts))


def _beside_plain_fields(identifier: str, public: Document) -> list[str]:
    texts = [identifier.rpartition(":")[2]]
    if isinstance(added := public.get(stored.ADDED_KEY), list):
        _collect([each[1:2] for each in added if isinstance(each, list)], texts)
    marc = marc_in_json(public) or public.get("unimarc")
    if isinstance(marc, dict):
        try:  # control fields, indicators and the subfields with a digit for a code hold no words
            texts += [
                value
                for field in marc["fields"]
                for content in field.values()
                if type(content) is dict
                for subfield in content["subfields"]
                for code, value in subfield.items()
                if code > "9" and type(value) is str
            ]
        except (AttributeError, KeyError, TypeError):  # a host app may store anything
            _collect(marc, texts)
    return texts


def _collect(content: Any, texts: list[str]) -> None:
    pending = [content]
    while pending:  # not by recursion: a record may be nested to any depth
        value = pending.pop()
        if type(value) is str:
            texts.append(value)
        elif isinstance(value, list | tuple):
            pending += value
        elif isinstance(value, Mapping):
            pending += value.values()
        elif value is not None and not isinstance(value, bool):
            texts.append(number_text(value) if isinstance(value, float) else str(value))


def number_text(number: float) -> str:
    """The one spelling of a number that is indexed."""
    return str(int(number) if isinstance(number, float) and number.is_integer() else number)
