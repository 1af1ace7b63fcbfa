"""The sets of the three kinds, and those of each library."""

from urllib.parse import quote, unquote

import sqlalchemy as sa

from ..core.items import SetInfo
from ..ledger.sql import execute
from ..ledger.tables import member

KINDS = {"auth": "Authority records", "bib": "Bibliographic records", "hold": "Holdings records"}


def library_spec(kind: str, code: str) -> str:
    """The spec of a library's set: percent-encoding, with ``~`` for the forbidden ``%``."""
    return f"{kind}:" + quote(code, safe="!*'()").replace("~", "%7E").replace("%", "~")


def listed_sets() -> list[SetInfo]:
    """All of the sets. Those of a library outlast its holdings, to list the deleted headers."""
    sets = [SetInfo(kind, name) for kind, name in KINDS.items()]
    for spec in _specs_with_members():
        code = unquote(spec.removeprefix("hold:").replace("~", "%"))
        if spec == library_spec("hold", code):
            sets.append(SetInfo(library_spec("bib", code), f"{KINDS['bib']} held by {code}"))
            sets.append(SetInfo(spec, f"{KINDS['hold']} of {code}"))
    return sets


def _specs_with_members() -> list[str]:
    """The spec of every set that has had a member, with one index seek for each.

    A range scan of ``hold:*`` would not do: in some collations those specs are not adjacent.
    """
    first = sa.select(member.c.spec).order_by(member.c.spec).limit(1)
    specs = sa.select(first.scalar_subquery().label("spec")).cte("specs", recursive=True)
    following = first.where(member.c.spec > specs.c.spec).correlate(specs).scalar_subquery()
    specs = specs.union_all(sa.select(following).where(specs.c.spec.is_not(None)))
    return list(execute(sa.select(specs.c.spec).where(specs.c.spec.is_not(None))).scalars())
