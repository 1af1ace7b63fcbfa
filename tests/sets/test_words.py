"""Cutting text into the words that a search compares."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from invenio_oaiserver.sets.patterns.analysis import words as pattern_words
from invenio_oaiserver.sets.words import query_words, text_words

AWKWARD = "aZ9 _.,:'’-·éİıßẞΣς²½™ﬁǆʹʼ\u0301\u0345\u00ad\u200d\u3099東京のカｶﾞーひ한ᄒกัำאְ\"׳بَकि😀\0"


@pytest.mark.parametrize(
    ("text", "query"),
    [
        ("Łódź", "LODZ"),
        ("Straße", "STRASSE"),
        ("cafe\u0301", "café"),
        ("İstanbul, Diyarbakır", "istanbul diyarbakir"),
        ("Ærø og Þingvellir", "aero thingvellir"),
        ("ΟΔΥΣΣΕΥΣ", "Οδυσσεύς"),
        ("Ёлка", "елка"),
        ("Gorʹkiĭ", "gorkii"),
        ("Gorʹkiĭ", "gor'kii"),
        ("T\ufe20s\ufe21vetaeva", "tsvetaeva"),
        ("l’été", "ete"),
        ("Tiếng Việt", "tieng viet"),
        ("ＡＢＣ ﬁsh", "abc fish"),
        ("בְּרֵאשִׁית", "בראשית"),
        ("كِتَاب", "كتاب"),
        ("東京都の歴史", "歴史"),
        ("東京都の歴史", "都"),
        ("DNA鑑定", "dna 鑑定"),
        ("データベース入門", "ﾍﾞｰｽ"),
        ("ประวัติศาสตร์ไทย", "ไทย"),
        ("한국의 역사", "한국"),
        ("x" * 500, "X" * 500),
    ],
)
def test_text_is_found_by(text, query):
    assert set() < query_words(query) <= text_words(text)


@pytest.mark.parametrize(
    ("text", "query"),
    [("category", "cat"), ("京都と東北", "東京"), ("कील", "काल"), ("ガラス", "カラス")],
)
def test_text_is_not_found_by(text, query):
    assert not query_words(query) <= text_words(text)


@settings(max_examples=400)
@given(st.text(AWKWARD, max_size=8) | st.text(max_size=8))
def test_text_has_the_pieces_of_each_word_that_a_pattern_sees(text):
    found = text_words(text)
    for word in (text, *pattern_words(text)):
        assert query_words(word) <= found
    assert all(word.isalnum() for word in found if word.isascii())
    assert not {*"".join(found)} & {*" \"'\\\0§"}
