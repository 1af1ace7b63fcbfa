"""Private fields and hidden records in MARC."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from .dspace import has_sign_of_workflow, without_workflow
from .rules import MarcRule

Field = dict[str, Any]
"""One field of MARC-in-JSON: its tag, with its text or its indicators and subfields."""

_MOST_TAGS = 2048  # whose rules are remembered
_TRUE = {"1", "true", "yes"}  # systems spell one flag in each of these ways


class HiddenError(Exception):
    """A field marks the whole record as hidden."""


class _TagRules(NamedTuple):
    private: list[MarcRule]
    hiding: list[MarcRule]
    is_note: bool  # DSpace's workflow sentences may be in it
    codes: frozenset[str] | None  # of the subfields that the rules name; None if any may go


class _RulesByTag(dict[str, _TagRules | None]):
    """Works out a tag's rules when it is first asked for them. None: all of the field is public."""

    def __init__(self, work_out: Callable[[str], _TagRules | None]) -> None:
        self._work_out = work_out

    def __missing__(self, tag: str) -> _TagRules | None:
        if len(self) > _MOST_TAGS:
            self.clear()
        rules = self[tag] = self._work_out(tag)
        return rules


class MarcFilter:
    """Applies the rules to MARC-in-JSON. Its methods raise HiddenError for a hidden record."""

    def __init__(
        self, private: Sequence[MarcRule], hiding: Sequence[MarcRule], drops_workflow: bool
    ) -> None:
        self._private, self._hiding, self._drops_workflow = private, hiding, drops_workflow
        self._rules = _RulesByTag(self._rules_for)
        self.rules_for = self._rules.__getitem__

    def cuts(self, fields: Sequence[Field]) -> dict[int, Field]:
        """What is left, if anything, of each field that is not wholly public, by its position."""
        by_tag = self._rules
        cuts: dict[int, Field] = {}
        dropped: set[tuple[str, str] | None] = set()
        for position, field in enumerate(fields):
            for tag in field:
                if (rules := by_tag[tag]) is None or _is_surely_public(field[tag], rules):
                    continue
                if (rest := self.public_content(tag, field[tag])) is not field[tag]:
                    cuts[position] = _with(cuts.get(position, field), tag, rest)
                    if rest is None:
                        dropped.add(_twin_key(tag, field[tag]))
        dropped.discard(None)
        # The same note in another script is private too, whatever its own indicators say.
        for position, field in enumerate(fields) if dropped else ():
            for tag, content in field.items():
                if _twin_key(tag, content) in dropped:
                    cuts[position] = _with(cuts.get(position, field), tag, None)
        return cuts

    def public_content(self, tag: str, content: Any) -> Any:
        """A field's content: the same object if all of it is public, and None if none is."""
        if tag == "880" and (link := _link(content)):
            own = self._apply(self.rules_for(tag), content)
            return own and self._apply(self.rules_for(link[0]), own)
        if tag == "886" and isinstance(own := self._apply(self.rules_for(tag), content), Mapping):
            return self._public_foreign(own)
        return self._apply(self.rules_for(tag), content)

    def _public_foreign(self, content: Mapping[str, Any]) -> Any:
        """An 886 wraps a field: ``$a`` has its tag, ``$b`` its indicators, and the rest follows."""
        subfields = list(content.get("subfields") or ())
        a, b = (next((n for n, x in enumerate(subfields) if code in x), None) for code in "ab")
        if a is None or (rules := self.rules_for(str(subfields[a]["a"]).strip())) is None:
            return content
        start, indicators = (a + 1, "") if b is None else (b + 1, str(subfields[b]["b"]))
        wrapped = {"ind1": indicators[:1], "ind2": indicators[1:2], "subfields": subfields[start:]}
        if (rest := self._apply(rules._replace(hiding=[]), wrapped)) is wrapped:
            return content
        return rest and {**content, "subfields": subfields[:start] + rest["subfields"]}

    def _rules_for(self, tag: str) -> _TagRules | None:
        private = [rule for rule in self._private if rule.covers_tag(tag)]
        hiding = [rule for rule in self._hiding if rule.covers_tag(tag)]
        is_note = self._drops_workflow and tag.startswith(("5", "9", "887"))
        if tag in ("880", "886") or any(not rule.codes for rule in private):
            return _TagRules(private, hiding, is_note, None)
        codes = frozenset("".join(rule.codes for rule in private + hiding))
        return _TagRules(private, hiding, is_note, codes) if codes or is_note else None

    def _apply(self, rules: _TagRules | None, content: Any) -> Any:
        if rules is None:
            return content
        if type(content) is not dict and not isinstance(content, Mapping):
            is_private = any(not (rule.codes or rule.indicators) for rule in rules.private)
            return None if is_private else content
        subfields, codes = content.get("subfields") or (), ""
        if rules.private or rules.hiding:
            indicators = _indicator(content.get("ind1")) + _indicator(content.get("ind2"))
            for rule in rules.hiding:
                if not rule.covers_indicators(indicators):
                    continue
                values = (each.get(code) for each in subfields for code in rule.codes)
                found = {str(value).strip().casefold() for value in values if value is not None}
                wanted = _TRUE if rule.value in _TRUE else {rule.value}
                if not found.isdisjoint(wanted):
                    raise HiddenError
            for rule in rules.private:
                if rule.covers_indicators(indicators):
                    if not rule.codes:
                        return None
                    codes += rule.codes
        if not codes and not (rules.is_note and _has_workflow(subfields)):
            return content
        kept, is_cut = [], False
        for subfield in subfields:
            for code, text in subfield.items():
                rest = without_workflow(text) if rules.is_note and type(text) is str else text
                if (code and code in codes) or (rest is not text and not rest):
                    is_cut = True
                else:
                    is_cut |= rest is not text
                    kept.append({code: rest})
        if not is_cut:
            return content
        has_text = any(code not in "68" for subfield in kept for code in subfield)
        return {**content, "subfields": kept} if has_text else None


def _is_surely_public(content: Any, rules: _TagRules) -> bool:
    """A quick look, which nearly every field passes: no rule names a subfield that it has."""
    _, _, is_note, codes = rules
    if codes is None or type(content) is not dict:
        return False
    for subfield in content.get("subfields") or ():
        for code, text in subfield.items():
            if code in codes or (is_note and type(text) is str and has_sign_of_workflow(text)):
                return False
    return True


def _has_workflow(subfields: Sequence[Mapping[str, Any]]) -> bool:
    for subfield in subfields:
        for text in subfield.values():
            if type(text) is str and without_workflow(text) is not text:
                return True
    return False


def _with(field: Field, tag: str, content: Any) -> Field:
    return {key: each for key, each in {**field, tag: content}.items() if each is not None}


def _twin_key(tag: str, content: Any) -> tuple[str, str] | None:
    """What a field shares with its 880. The occurrence number 00 says that there is no twin."""
    link = _link(content)
    if link is None or not link[1].strip("0"):
        return None
    return link[0] if tag == "880" else tag, link[1].lstrip("0")


def _indicator(value: object) -> str:
    text = "" if value is None else str(value).lower()
    return text if len(text) == 1 and text.isalnum() else " "


def _link(content: Any) -> tuple[str, str] | None:
    """The tag and occurrence number in ``$6``, which tie a field to its twin in another script."""
    subfields = content.get("subfields") or () if isinstance(content, Mapping) else ()
    text = next((str(each["6"]).strip() for each in subfields if "6" in each), "")
    return (text[:3], text[4:].partition("/")[0].strip()) if len(text) >= 3 else None
