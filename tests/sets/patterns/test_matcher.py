"""What a pattern means to the embedded matcher."""

import re

import pytest

from invenio_oaiserver.errors import PatternError
from invenio_oaiserver.sets.patterns import Matcher, check_pattern, conditions

RECORD = {
    "title": "The Higgs boson: O'Brien's résumé of COVID-19",
    "creator": ["European Organization", "Nuclear Research"],
    "script": "量子力学 İZMİR ΟΔΟΣ",
    "date": "2012",
    "extent": [{"pages": 120, "height": 23.5}, {"pages": 9007199254740993}],
    "online": True,
    "note": None,
    "tags": [],
    "dotted.key": "inside",
    "marc": {"leader": "hidden"},
    "_harvested": {"from": "hidden"},
    "_updated": "1999-01-01",
    "_oai": {"id": "oai:Example:7", "sets": ["a:b", "maps"]},
}


def matches(pattern, document=RECORD):
    check_pattern(pattern)
    return Matcher({"set": pattern}).match(document) == {"set"}


@pytest.mark.parametrize(
    ("pattern", "near_miss"),
    [
        ("higgs", "higg"),
        ("title:HIGGS", "creator:higgs"),
        ("title:résumé", "title:resume"),
        ("title:o'brien's", "title:brien"),
        ("title:covid-20", 'title:"covid-20"'),
        ("script:力", 'script:"力子"'),
        ("script:izmir", "script:ızmır"),
        ("script:οδοσ", "script:οδος"),
        ("zebra higgs", "zebra AND higgs"),
        ("creator:zebra higgs", "creator:(zebra higgs)"),
        ('"higgs boson"', '"boson higgs"'),
        ('creator:"nuclear research"', 'creator:"organization nuclear"'),
        ("title:HIG*", "title:iggs*"),
        ("title:h?g*s", "title:h?s"),
        ("title:*oso?", r"title:\*oso?"),
        ('creator.keyword:"Nuclear Research"', 'creator.keyword:"nuclear research"'),
        (r"creator.keyword:Nuclear\ R*", r"creator:Nuclear\ R*"),
        ("date:[2012 TO 2013}", "date:{2012 TO 2013]"),
        ("date:<3", "date:>3"),
        ("extent.pages:[99 TO 120]", "extent.pages:[99 TO 120}"),
        ("extent.pages:120.0", "extent.pages:abc"),
        ("extent.pages:9007199254740993", "extent.pages:9007199254740992"),
        ("extent.height:<=23.5", "extent.height:<23.5"),
        ("extent.height:[1 TO *]", "extent.height:[a TO *]"),
        ("120", "12*"),
        ("online:true", "online:True"),
        ("_exists_:extent", "_exists_:note"),
        ("extent.pages:*", "tags:*"),
        ("dotted.key:inside", "dotted:inside"),
        ('_oai.id:"oai:Example:7"', '_oai.id:"oai:example:7"'),
        (r"_oai.id:oai\:Ex*", "_oai.id:example"),
        (r"_oai.sets:(maps OR x)", "_oai.sets:(maps x)"),
        (r"title:r\u00e9sum\u00e9", r"title:r\u00e8sum\u00e9"),
        ("title:higgs^2", "title:zebra^2"),
        ("title:(zebra - higgs)", "title:(zebra -higgs)"),
        ("NOT zebra", "NOT higgs"),
        ("higgs AND (NOT zebra)", "higgs AND (NOT boson)"),
        ("zebra OR (NOT yak)", "zebra OR NOT yak"),
        ("zebra +higgs", "+zebra higgs"),
        ("higgs AND boson OR zebra", "higgs OR zebra AND yak"),
        ("higgs && !zebra", "higgs && !boson"),
        ("*", " "),
    ],
)
def test_pattern_matches_and_its_near_miss_does_not(pattern, near_miss):
    assert matches(pattern)
    assert not matches(near_miss)


@pytest.mark.parametrize("pattern", ["maps", '"oai:Example:7"', "oai*", "hidden", "1999"])
def test_bare_term_skips_the_servers_own_fields(pattern):
    assert not matches(pattern)


@pytest.mark.parametrize("pattern", ["*", "*:*", "-title:higgs", "* AND NOT higgs"])
def test_record_with_no_fields_is_part_of_everything(pattern):
    assert matches(pattern, {})


def test_text_past_256_characters_has_no_keyword():
    assert matches("title.keyword:*", {"title": "a" * 256})
    assert not matches("title.keyword:*", {"title": "a" * 257})


@pytest.mark.parametrize(
    ("pattern", "name"),
    [
        ("title:/hig+s/", "regular expression"),
        ("higs~", "fuzzy"),
        ("higs~-1", "fuzzy"),
        ('"higgs boson"~2', "proximity"),
        (r"extent.\*:120", "wildcard in a field's name"),
        ("[a TO b]", "range with no field"),
        ("date:[now-1y TO *]", "date arithmetic"),
        ("_updated:>2020", "own field '_updated'"),
        ("_id:1", "own field '_id'"),
        ("marc.leader:x", "unindexed field"),
        ("_exists_:tit*", "_exists_ with"),
        (r"title:\u00e9*", "escape beside a wildcard"),
        ("higgs AND title:&", "no word"),
        ("title:(& -higgs)", "no word"),
    ],
)
def test_what_cannot_be_evaluated_is_refused_by_name(pattern, name):
    with pytest.raises(PatternError, match=name):
        check_pattern(pattern)


def test_refused_pattern_matches_nothing_is_logged_and_costs_no_other_set(caplog):
    matcher = Matcher({"good": "higgs", "fuzzy": "higgs~", "broken": "NOT (higgs"})
    assert matcher.match(RECORD) == {"good"}
    fuzzy, broken = caplog.messages
    assert re.search("'fuzzy' matches nothing: .*a fuzzy search", fuzzy)
    assert re.search("'broken' matches nothing: .*closing bracket", broken)


def test_record_of_any_depth_is_matched():
    value = "higgs"
    for _ in range(3000):
        value = [value]
    assert matches("title:higgs", {"title": value})


@pytest.mark.parametrize(
    "shape",
    [
        "subject:w{}",
        "w{}",
        "type:book AND subject:w{}",
        'title:"history of w{}"',
        "subject:(w{0} OR v{0}) -type:map",
        "subject:w{}x*",
        "date:[1900 TO 2000] AND subject:w{}",
        "_exists_:f{}",
    ],
)
def test_only_patterns_whose_terms_a_record_has_are_tested(shape, monkeypatch):
    matcher = Matcher({f"s{n}": shape.format(n) for n in range(2000)})
    tested = []
    original = conditions.Clauses.matches
    monkeypatch.setattr(
        conditions.Clauses, "matches", lambda *args: tested.append(args) or original(*args)
    )
    record = {
        "type": "book",
        "title": "History of w7",
        "subject": "w7 w7x",
        "date": "1950",
        "f7": 1,
    }
    assert matcher.match(record) == {"s7"}
    assert 1 <= len(tested) <= 2
