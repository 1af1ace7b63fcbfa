"""The standard analyzer: words by Unicode's UAX #29 as Lucene applies it, in lower case."""

import regex

_LONGEST_WORD = 255  # a longer one is cut into pieces

# Lucene has the tables of Unicode 9 to 12. Later versions moved these characters between classes.
_FORMER_FORMAT = r"\u0600-\u0605\u06DD\u070F\u08E2"
_FORMER_NO_LETTER = r"\u00B8\u02E5-\u02EB\u055A\u058A\uA708-\uA716"
_FORMER_BETWEEN_DIGITS = r"\uFE10\uFE14"
_FORMER_PICTOGRAPHS = (
    r"\u2388\u2605\u2607-\u2612\u2614-\u2685\u2690-\u2705\u2708-\u2712\u2763-\u2767"
    r"\U0001F000-\U0001F0FF\U0001F300-\U0001F53D\U0001F546-\U0001F64F\U0001F680-\U0001F6FF"
)
_MARKS = r"\p{WB=Extend}\p{WB=Format}\p{WB=ZWJ}" + _FORMER_FORMAT


def _one(characters: str) -> str:
    """Match one of these characters, with the combining marks after it (rule WB4)."""
    return f"(?:[{characters}][{_MARKS}]*+)"


_LETTER = _one(rf"[\p{{WB=ALetter}}\p{{WB=Hebrew_Letter}}]--[{_FORMER_NO_LETTER}{_FORMER_FORMAT}]")
_HEBREW = _one(r"\p{WB=Hebrew_Letter}")
_DIGIT = _one(rf"\p{{WB=Numeric}}--[{_FORMER_FORMAT}]")
_KATAKANA = _one(r"\p{WB=Katakana}")
_CONNECTOR = _one(r"\p{WB=ExtendNumLet}")
_BETWEEN_LETTERS = _one(r"\p{WB=MidLetter}\p{WB=MidNumLet}'")
_BETWEEN_DIGITS = _one(r"\p{WB=MidNum}\p{WB=MidNumLet}'" + _FORMER_BETWEEN_DIGITS)
_APOSTROPHE, _QUOTE = _one("'"), _one('"')
_STEM = f"""(?:
    {_KATAKANA}++
    |(?:{_HEBREW}(?:{_APOSTROPHE}|{_QUOTE}{_HEBREW})
        |{_LETTER}(?:{_BETWEEN_LETTERS}{_LETTER})*+
        |{_DIGIT}(?:{_BETWEEN_DIGITS}{_DIGIT})*+
    )++
)"""
_SOUTHEAST_ASIAN = _one(r"\p{Line_Break=Complex_Context}")
_IDEOGRAPH = _one(r"\p{Script=Han}\p{Script=Hiragana}")
_FLAG_HALF = _one(r"\p{WB=Regional_Indicator}")
_EMOJI = rf"""(?:
    [\p{{Extended_Pictographic}}\p{{Emoji_Modifier}}{_FORMER_PICTOGRAPHS}]
    [[{_MARKS}]--[\uFE0E\uFE0F]]*+\uFE0F?
)"""
_WORD = regex.compile(
    rf"""{_CONNECTOR}{{0,{_LONGEST_WORD}}}+{_STEM}(?:{_CONNECTOR}++{_STEM})*+{_CONNECTOR}*+
    |{_SOUTHEAST_ASIAN}++
    |{_IDEOGRAPH}
    |{_EMOJI}(?:(?:(?<=\u200D)|\u200D){_EMOJI})*+
    |[\#*]\uFE0F?\u20E3
    |{_FLAG_HALF}{{2}}""",
    regex.VERBOSE | regex.VERSION1,
)


def lower(text: str) -> str:
    """Lower the case as Java does: each character alone, and always to one character."""
    return text.replace("İ", "i").replace("Σ", "σ").lower()


def words(text: str) -> list[str]:
    """Give the words that the cluster would index for a text, in order."""
    found: list[str] = _WORD.findall(text)
    if found and max(map(len, found)) > _LONGEST_WORD:
        found, position = [], 0
        while position < len(text):
            word = _WORD.match(text, position, position + _LONGEST_WORD)
            position = word.end() if word else position + 1
            if word:
                found.append(word[0])
    return [lower(word) for word in found]
