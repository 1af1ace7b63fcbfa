"""The items that a change of one set may affect, without reading every record.

They are the set's members, and then the items that the word index proposes for its pattern.
"""

from ..core.items import Position
from ..ledger import membership, read, word_search
from ..ledger.membership import Listed
from ..ledger.sql import CHUNK
from ..ledger.word_search import WordQuery

_MEMBERS, _WORDS, _ALL = "members", "words", "all"


def is_position(after: Position | None) -> bool:
    """Whether a job's position is one that ``next_candidates`` takes."""
    return after is None or after[0] in (_MEMBERS, _WORDS, _ALL)


def next_candidates(
    spec: str, has_pattern: bool, words: WordQuery | None, after: Position | None
) -> tuple[list[Listed], Position | None]:
    """The next chunk of live items, and the position after it. With no ``words``, all may match."""
    match after or (_MEMBERS, *read.START):
        case ("members", int(stamp), int(item_id)):
            members = read.members(spec, (stamp, item_id))
            found = membership.listed([each.ledger_id for each in members])
            if len(members) == CHUNK:
                return found, (_MEMBERS, *members[-1].position)
            if not has_pattern:
                return found, None
            if found:
                return found, (_WORDS, 0)
            return next_candidates(spec, has_pattern, words, (_WORDS, 0))
        case ("words", int(entry_id)) if words:
            matches, resume = word_search.next_matches(words, entry_id, CHUNK)
            found = membership.listed([item_id for _, item_id in matches])
            return _outside(spec, found), None if resume is None else (_WORDS, resume)
        case ("all", int(item_id)):
            found = membership.listed_after(item_id, CHUNK)
            return _outside(spec, found), (_ALL, found[-1].id) if len(found) == CHUNK else None
    return next_candidates(spec, has_pattern, words, (_ALL, 0))


def _outside(spec: str, items: list[Listed]) -> list[Listed]:
    """The members have been seen to already."""
    return [each for each in items if spec not in each.sets.split()]
