"""Plain text from values that hold HTML, or the marks that sorting skips."""

import html
import html.entities
import re

_BLOCKS = (
    "address|article|blockquote|br|caption|center|dd|div|dl|dt|figcaption|figure|h[1-6]|hr|li|ol|p"
    "|pre|section|table|tbody|td|tfoot|th|thead|tr|ul|html|head|body|sec|list-item|break"
)
_INLINE = (
    "a|abbr|acronym|b|big|cite|code|del|dfn|em|font|i|img|ins|kbd|mark|q|s|samp|small|span|strike"
    "|strong|sub|sup|tt|u|var|wbr|italic|bold|underline|sc|scp|inf|ext-link"
)
# An attribute has a value, so that the comparison in "a <b and c> d" is not taken for a tag.
_ATTRIBUTES = r"""(?:\s+[\w:-]+\s*=\s*(?:"[^"<]*"|'[^'<]*'|[^\s"'<>]+))*+\s*/?>"""
_BLOCK = re.compile(rf"</?(?:(?:jats:)?(?:{_BLOCKS})|jats:title|o:p){_ATTRIBUTES}", re.IGNORECASE)
_TAG = re.compile(rf"</?(?:{_INLINE}|(?:jats|mml):[\w-]+){_ATTRIBUTES}", re.IGNORECASE)
_UNSHOWN = re.compile(r"<!--.{0,20000}?-->|<(script|style)\b.{0,20000}?</\1\s*>", re.I | re.DOTALL)
# A lone "<p>" or "<a>" in a text may be what the text is about.
_EVIDENCE = re.compile(
    r"</[a-z][\w:-]*\s*>|<(?:br|hr)\s*/?>|<[a-z]+\s+[\w:-]+\s*=|<!--|\A\s*<p>|[.!?:]\s*<(?:p|li)>",
    re.IGNORECASE,
)
# Without its tags, the "10<sup>3</sup>" would be another number.
_EXPONENT = re.compile(r"<(?:jats:)?sup>([0-9+−-]+)</(?:jats:)?sup>", re.IGNORECASE)
_RAISED = str.maketrans("0123456789+−-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻")
_ENTITY = re.compile(r"&(?:[A-Za-z][A-Za-z0-9]{1,30}|#\d{1,7}|#[xX][0-9A-Fa-f]{1,6});")
_ESCAPED_END_TAG = re.compile(rf"&lt;/(?:{_BLOCKS}|{_INLINE})&gt;", re.IGNORECASE)
_NON_SORTING = re.compile(
    r"[\x88\x98]([^\x88\x89\x98\x9c]{0,40})[\x89\x9c]|<<([^<>\s][^<>]{0,30})>>"
)


def plain_text(text: str) -> str:
    """A value without HTML tags and entities, with a space between blocks.

    A value that has neither is returned as it is: ``x < 5 and y > 3`` is no markup.
    """
    if "<" not in text and "&" not in text:
        return text
    if "<" not in text and _ESCAPED_END_TAG.search(text):  # markup that was escaped once more
        text = _without_entities(text)
    if _EVIDENCE.search(text):
        shown = _EXPONENT.sub(lambda found: found[1].translate(_RAISED), _UNSHOWN.sub(" ", text))
        stripped = _TAG.sub("", _BLOCK.sub(" ", shown))
        if stripped != text:
            return " ".join(_without_entities(stripped).split())
    return _without_entities(text)


def without_sorting_marks(text: str) -> tuple[str, int]:
    """A title or name without the marks around an article, and how much of it sorting skips."""
    if text.isascii() and "<<" not in text:
        return text, 0
    plain = _NON_SORTING.sub(lambda found: found[1] or found[2] or "", text)
    if (first := _NON_SORTING.match(text)) is None:
        return plain, 0
    rest = plain[len(first[1] or first[2] or "") :]
    return plain, len(plain) - len(rest.lstrip())


def _without_entities(text: str) -> str:
    return _ENTITY.sub(_character, text)


def _character(entity: re.Match[str]) -> str:
    """``html.unescape`` alone would also read the start of an unknown name, as in ``&notes;``."""
    is_known = entity[0][1] == "#" or entity[0][1:] in html.entities.html5
    return html.unescape(entity[0]) if is_known else entity[0]
