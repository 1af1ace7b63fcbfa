"""Cutting text into the words that a search compares: with no case, accents or punctuation.

Scripts that put no spaces between words are cut into single characters and pairs of them.

Text is cut wherever a set's pattern cuts it, and in more places. So a record that has a word of a
pattern has all of that word's pieces, and the word index can find the candidates for a set.
"""

import unicodedata
from functools import lru_cache
from itertools import pairwise

import regex

from .patterns import analysis

TOO_LONG = "§long"
"""A word of each record that has more words than the index takes. No text has it."""

LONGEST_WORD = 48
"""Of a longer word, only so many characters count."""

CUT = "§cut"
"""A word of each record in which a pattern may see a very long word in parts."""

_NO_SPACES = regex.compile(
    r"([\p{Han}\p{Hiragana}\p{WB=Katakana}\p{Hangul}\p{Line_Break=Complex_Context}]"
    r"[\p{Han}\p{Hiragana}\p{WB=Katakana}\p{Hangul}\p{Line_Break=Complex_Context}\p{M}ﾞﾟ]*)"
)
# The marks that writers leave out, unlike the vowel signs of Indic scripts or Japanese voicing.
_ACCENTS = regex.compile(
    r"[\u0300-\u036f\u1ab0-\u1aff\u1dc0-\u1dff\u20d0-\u20ff\ufe20-\ufe2f\u0640"
    r"[\p{Mn}&&\u0483-\u08ff]\p{Default_Ignorable_Code_Point}\p{Cf}]",
    regex.VERSION1,
)
# Romanisation writes these for a soft sign or a glottal stop; people type an apostrophe or nothing.
_SIGNS = regex.compile(r"[\u02b9-\u02bf]")
_PIECE = regex.compile(r"[[\p{L}\p{N}\p{M}]--[\u02b9-\u02bf]]+|\p{So}", regex.VERSION1)

PLAIN_LETTERS = dict(
    zip("øłđðħıŧæœþς", [*"olddhit", "ae", "oe", "th", "σ"], strict=True),
)
"""How the letters are compared that Unicode does not take apart."""

_TO_PLAIN = str.maketrans(PLAIN_LETTERS)
_CUT_ASCII = bytes(
    byte if byte > 127 else ord(chr(byte).lower() if chr(byte).isalnum() else " ")
    for byte in range(256)
)


def text_words(text: str) -> set[str]:
    """The words by which a text can be found."""
    return _words(text, is_query=False)


def query_words(text: str) -> set[str]:
    """The words that a text must have to match a query. No character is an operator."""
    return _words(text, is_query=True)


def fold(text: str) -> str:
    """A text without case and accents."""
    decomposed = unicodedata.normalize("NFKD", unicodedata.normalize("NFKD", text).casefold())
    return unicodedata.normalize("NFC", _ACCENTS.sub("", decomposed).translate(_TO_PLAIN))


def _words(text: str, is_query: bool) -> set[str]:
    # An import does this for every record, and nearly all of a catalogue's words are ASCII.
    runs = set(text.encode(errors="replace").translate(_CUT_ASCII).decode().split())
    if not text.isascii():
        others = [run for run in runs if not run.isascii()]
        runs.difference_update(others)
        for run in others:
            runs.update((_cached_pieces if len(run) < 30 else _pieces)(run, is_query))
    if runs and len(max(runs, key=len)) > LONGEST_WORD:
        return {word[:LONGEST_WORD] for word in runs}
    return runs


def _pieces(run: str, is_query: bool) -> list[str]:
    found: list[str] = []
    for number, part in enumerate(_NO_SPACES.split(run)):
        if number % 2:
            characters = "".join(_PIECE.findall(fold(part)))
            pairs = [first + second for first, second in pairwise(characters)]
            found += pairs if is_query and pairs else [*characters, *pairs]
        elif part:
            for word in map(fold, analysis.words(part)):
                found += _PIECE.findall(word)
                if not is_query and _SIGNS.search(word):
                    found += _PIECE.findall(_SIGNS.sub("", word))
    return found


_cached_pieces = lru_cache(maxsize=8192)(_pieces)
