"""Read a pattern by the grammar of Lucene's classic query parser.

Lucene has no precedence: an operator marks the clauses beside it as required or prohibited.
Parsers that build a Boolean tree, such as luqum, accept and mean other things.
"""

import re
from dataclasses import dataclass, replace
from enum import Enum

from ...errors import PatternError
from .limits import check_limits
from .tokens import Token, tokenize

ANY_FIELD = "*"
EXISTS = "_exists_"


class Occur(Enum):
    """What a group asks of one of its clauses."""

    MAY = "may"
    MUST = "must"
    MUST_NOT = "must not"


@dataclass(frozen=True, slots=True)
class Value:
    """A `term`, `phrase`, `wildcard` or `regexp`. The last two keep their backslashes."""

    field: str
    kind: str
    text: str
    slop: str | None = None  # what follows a `~`


@dataclass(frozen=True, slots=True)
class Range:
    """The values between two bounds; `None` is no bound."""

    field: str
    low: str | None
    high: str | None
    with_low: bool
    with_high: bool


@dataclass(frozen=True, slots=True)
class Group:
    """A whole pattern, or what a pair of brackets holds."""

    clauses: tuple[tuple[Occur, "Node"], ...]


Node = Value | Range | Group

_MODIFIERS = {"+": Occur.MUST, "-": Occur.MUST_NOT, "!": Occur.MUST_NOT, "NOT": Occur.MUST_NOT}
_VALUES = {"sign": "term", "*": "wildcard"} | {
    kind: kind for kind in ("term", "phrase", "wildcard", "regexp")
}
_BIND_PREVIOUS_TERM = frozenset((":", "*", "slop", "boost", "AND", "OR"))
_STRAYS = {
    '"': "this quotation mark is never closed",
    "/": "this slash opens a regular expression that is never closed; write \\/ for a slash",
    "\\": "nothing follows this backslash; write \\\\ for a backslash",
    "^": "a number must follow ^; write \\^ for the character itself",
}
_ESCAPE = re.compile(r"\\(?:u([0-9a-fA-F]{4})|([^u])|u|\Z)")
_DISTANCE = re.compile(r"(?i:[+-]?(?:[0-9]++\.?[0-9]*|\.[0-9]+)(?:e[+-]?[0-9]+)?[df]?|auto)?")
_COMPARISON = re.compile(r"([<>])(=?)(.+)", re.DOTALL)


def parse(pattern: str) -> Group:
    """Give a pattern's tree. Raise `PatternError` for a syntax error or a limit."""
    return _Parser(pattern).read()


def outline(pattern: str) -> list[str | Value | Range]:
    """List a pattern's operators and brackets as text, and between them its values and ranges."""
    parser = _Parser(pattern)
    parser.read()
    return parser.outline


class _Parser:
    def __init__(self, pattern: str) -> None:
        check_limits(pattern)
        if broken := re.search(r"[\ud800-\udfff]", pattern):
            raise _error(broken.start(), "this is not a Unicode character; check the encoding")
        self.outline: list[str | Value | Range] = []
        self._tokens = [*tokenize(pattern), Token("end", "", len(pattern))]
        self._position = 0

    def read(self) -> Group:
        if self._peek() == "end":
            return Group(())
        group = self._group(ANY_FIELD)
        self._expect("an opening bracket before it", "end")
        return group

    def _peek(self, ahead: int = 0) -> str:
        return self._tokens[min(self._position + ahead, len(self._tokens) - 1)].kind

    def _take(self, *kinds: str) -> Token | None:
        token = self._tokens[self._position]
        if token.kind not in kinds:
            return None
        self._position += 1
        if token.kind in ("AND", "OR", "(", ")", *_MODIFIERS):
            self.outline.append(token.kind)
        return token

    def _expect(self, wanted: str, *kinds: str) -> Token:
        if token := self._take(*kinds):
            return token
        token = self._tokens[self._position]
        if token.kind == "end":
            raise _error(token.start, f"expected {wanted}, but the pattern ends")
        if token.kind == "stray" and token.text in _STRAYS:
            raise _error(token.start, _STRAYS[token.text])
        raise _error(
            token.start,
            f"found {token.text[:40]!r} but expected {wanted}; "
            "put text in quotation marks to search for it as it is",
        )

    def _group(self, field: str) -> Group:
        clauses: list[tuple[Occur, Node]] = []
        while not clauses or self._peek() not in (")", "end"):
            if self._peek() == "term" and self._is_plain_term(1):
                clauses.append((Occur.MAY, self._run_of_terms(field)))
                continue
            conjunction = self._take("AND", "OR") if clauses else None
            modifier = self._take(*_MODIFIERS)
            occur = _MODIFIERS[modifier.kind] if modifier else Occur.MAY
            if conjunction and conjunction.kind == "AND":
                if clauses[-1][0] is Occur.MAY:
                    clauses[-1] = (Occur.MUST, clauses[-1][1])
                if occur is Occur.MAY:
                    occur = Occur.MUST
            clauses.append((occur, self._clause(field)))
        return Group(tuple(clauses))

    def _is_plain_term(self, ahead: int) -> bool:
        return self._peek(ahead) == "term" and self._peek(ahead + 1) not in _BIND_PREVIOUS_TERM

    def _run_of_terms(self, field: str) -> Node:
        """Read terms with only spaces between them, which Lucene takes as one value."""
        terms = [self._expect("a term", "term")]
        while self._is_plain_term(0):
            terms.append(self._expect("a term", "term"))
        return self._add_to_outline(_term(field, " ".join(_unescape(term) for term in terms)))

    def _add_to_outline(self, leaf: Value | Range) -> Node:
        self.outline.append(leaf)
        return leaf

    def _clause(self, field: str) -> Node:
        if self._peek(1) == ":" and (name := self._take("term", "*")):
            field = _unescape(name)
            self._take(":")
        node: Node
        if self._take("("):
            node = self._group(field)
            self._expect("a closing bracket", ")")
        elif opening := self._take("[", "{"):
            low = self._bound()
            self._expect("TO", "TO")
            high = self._bound()
            closing = self._expect("] or }", "]", "}")
            node = self._add_to_outline(
                Range(field, low, high, opening.kind == "[", closing.kind == "]")
            )
        else:
            return self._add_to_outline(self._value(field))
        self._take("boost")
        return node

    def _bound(self) -> str | None:
        token = self._expect("a bound of the range", "bound", "quoted bound", "TO")
        if token.kind == "quoted bound":
            token = replace(token, text=token.text[1:-1])
        text = _unescape(token)
        return None if text == "*" else text

    def _value(self, field: str) -> Value | Range:
        token = self._expect("a term", *_VALUES)
        boost, slop = self._take("boost"), self._take("slop")
        if not boost:
            self._take("boost")
        kind = _VALUES[token.kind]
        text = _unescape(token)
        if kind in ("wildcard", "regexp"):  # Lucene ignores a `~` here
            return Value(field, kind, token.text)
        distance = slop.text[1:] if slop else None
        if kind == "phrase":
            return Value(field, kind, text[1:-1], distance)
        if slop and not _DISTANCE.fullmatch(slop.text[1:]):
            raise _error(slop.start, "only a number may follow ~; write \\~ for a tilde")
        return Value(field, kind, text, distance) if slop else _term(field, text)


def _term(field: str, text: str) -> Value | Range:
    comparison = _COMPARISON.fullmatch(text)
    if not comparison:
        return Value(field, "term", text)
    sign, or_equal, bound = comparison.groups()
    if bound == "*":
        return Range(field, None, None, True, True)
    if sign == ">":
        return Range(field, bound, None, bool(or_equal), True)
    return Range(field, None, bound, True, bool(or_equal))


def _unescape(token: Token) -> str:
    def character(escape: re.Match[str]) -> str:
        if escape.lastindex is None:
            reason = "a character must follow a backslash, and four hexadecimal digits \\u"
            raise _error(token.start + escape.start(), reason)
        return escape[2] or chr(int(escape[1], 16))

    # Two `\u` escapes may be the halves of one character.
    halves = _ESCAPE.sub(character, token.text).encode("utf-16-le", "surrogatepass")
    return halves.decode("utf-16-le", "replace")


def _error(position: int, reason: str) -> PatternError:
    return PatternError(f"The pattern has a syntax error at character {position + 1}: {reason}.")
