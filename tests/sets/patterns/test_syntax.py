"""Bad and oversized patterns."""

from contextlib import suppress
from fnmatch import fnmatchcase

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from invenio_oaiserver.errors import PatternError
from invenio_oaiserver.sets.patterns import Matcher, check_limits, check_pattern, limits
from invenio_oaiserver.sets.patterns.compiler import compile_pattern
from invenio_oaiserver.sets.patterns.fields import Fields


@pytest.mark.parametrize(
    ("pattern", "message"),
    [
        ("title:(higgs", "character 13: expected a closing bracket"),
        ("higgs)", r"character 6: found '\)'"),
        ('title:"higgs', "character 7: this quotation mark is never closed"),
        ("doi:10.1000/182", "character 12: this slash"),
        ("_oai.id:oai:x:1", "character 12: found ':'"),
        ("AND higgs", "character 1: found 'AND'"),
        ("higgs OR", "character 9: expected a term"),
        ("NOT NOT higgs", "character 5"),
        ("()", "character 2"),
        ("date:[1 2]", "expected TO"),
        ("date:[1 TO 2", r"expected \] or }"),
        ("higgs^", "a number must follow"),
        ("higgs~x", "only a number"),
        ("higgs\\", "nothing follows this backslash"),
        (r"a\u12", "character 2: .* four hexadecimal digits"),
        (r"/\u/", "four hexadecimal digits"),
        ("a\ud800", "not a Unicode character"),
    ],
)
def test_syntax_error_names_its_position_and_cause(pattern, message):
    with pytest.raises(PatternError, match=message):
        check_pattern(pattern)


@pytest.mark.parametrize(
    ("make", "limit", "what"),
    [
        (lambda n: "a" * n, limits.MAX_LENGTH, "characters"),
        (lambda n: "(" * n + "a" + ")" * n, limits.MAX_DEPTH, "levels of brackets"),
        (lambda n: " OR ".join(["id:a"] * n), limits.MAX_TERMS, "terms"),
        (lambda n: "a* " * n, limits.MAX_WILDCARDS, "wildcards,"),
        (lambda n: "a?" * n, limits.MAX_WILDCARDS_IN_TERM, "wildcards in the term"),
    ],
)
@pytest.mark.parametrize("check", [check_limits, check_pattern])
def test_pattern_may_reach_a_limit_but_not_pass_it(check, make, limit, what):
    check(make(limit))
    with pytest.raises(PatternError, match=f"{limit + 1:,} {what}.* limit is {limit:,}"):
        check(make(limit + 1))


def test_limits_leave_syntax_and_quoted_text_alone():
    check_limits('title:(a AND "' + "(*" * 300 + '" ' + r"\*" * 300)
    with pytest.raises(PatternError, match="levels of brackets"):
        check_limits(")" * 100 + "(" * 100)


def test_text_that_would_make_a_matcher_backtrack_is_matched():
    matcher = Matcher({"never": "*a" * 10 + "b", "always": "*a" * 10})
    texts = ["a" * 255, "a" * 100_000, "_" * 20_000, "a." * 50_000, "a" + "\u0301" * 20_000]
    assert matcher.match({"title": texts}) == {"always"}


PIECES = (*'ab1 ()[]{}:"\\/*?+-!^~<>=.é', " AND ", " OR ", "NOT ", " TO ", "a:", "_exists_:", "\\u")
PATTERNS = st.lists(st.sampled_from(PIECES) | st.characters(), max_size=12).map("".join)
TERMS = st.sampled_from(("a", "b", "ab", "1", "a*", "A*", "*b", '"a b"', "*", "[1 TO b]", "true"))
SOUND_PATTERNS = st.recursive(
    st.builds("{}{}".format, st.sampled_from(("a:", "b:", "a.b:", "a.keyword:")), TERMS),
    lambda inner: st.builds(
        "({}{}{})".format, inner, st.sampled_from((" ", " AND ", " -", " +", " AND NOT ")), inner
    ),
    max_leaves=5,
)
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers(0, 2) | st.floats() | st.text("abA1 ", max_size=4),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from("ab"), inner),
    max_leaves=4,
)
DOCUMENTS = st.dictionaries(st.sampled_from("ab"), VALUES)


@settings(max_examples=500)
@given(PATTERNS, DOCUMENTS)
def test_any_text_is_evaluated_or_refused_with_a_reason(pattern, document):
    matcher = Matcher({"set": pattern})
    expected = set()
    with suppress(PatternError):
        expected = {"set"} if compile_pattern(pattern).matches(Fields(document)) else set()
    assert matcher.match(document) == expected


@settings(max_examples=200)
@given(st.lists(SOUND_PATTERNS, min_size=1, max_size=6), DOCUMENTS)
def test_indexing_patterns_by_their_terms_loses_no_match(patterns, document):
    expected = {p for p in patterns if compile_pattern(p).matches(Fields(document))}
    assert Matcher({p: p for p in patterns}).match(document) == expected


@given(st.text("ab*?", min_size=1, max_size=8), st.text("ab", min_size=1, max_size=8))
def test_wildcards_match_as_the_shells_do(term, word):
    assert bool(Matcher({"set": f"a:{term}"}).match({"a": word})) == fnmatchcase(word, term)
