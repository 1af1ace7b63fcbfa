"""Authority and holdings records, which describe no resource but are served as items."""

import string
from collections.abc import Iterable

from ...resource import (
    Description,
    DescriptionKind,
    Identifier,
    Link,
    Relation,
    RelationKind,
    Resource,
    ResourceType,
    Rights,
    Title,
    TitleKind,
)
from .fields import Record, by_tag, shown, spaced

_CONTROL = "001 003 004 005"
AUTHORITY_GROUPS = {
    **by_tag(control=_CONTROL, agency="040", note="678 680", number="010 024", source="670"),
    **{str(tag): "heading" for tag in (*range(100, 200), *range(400, 600))},
}
HOLDINGS_GROUPS = by_tag(
    control=_CONTROL, agency="040", holdings="852 866 867 868", link="856", rights="506 845"
)
_HEADING = frozenset(string.ascii_letters) - set("iw")


def authority(record: Record) -> Resource:
    """The heading is the title, its variants further titles, and see-also headings relations."""
    titles, relations = [], []
    for field in sorted(record.groups["heading"], key=lambda each: each.tag[0]):
        text = field.heading(_HEADING)
        if field.tag[0] == "5":
            relations.append(Relation(text))
        else:
            is_main = field.tag[0] == "1"
            titles.append(Title(text, TitleKind.MAIN if is_main else TitleKind.ALTERNATIVE))
    sources = [each.sentence("abu") for each in record.groups["source"] if each.first("a")]
    return Resource(
        titles=tuple(titles),
        identifiers=tuple(
            Identifier(text, "lccn" if field.tag == "010" else field.first("2").lower(), text)
            for field in record.groups["number"]
            for text in field.all("a")
        ),
        relations=(*relations, *(Relation(text, RelationKind.SOURCE) for text in sources)),
        descriptions=_notes([field.sentence("abi") for field in record.groups["note"]]),
        types=(ResourceType("Authority record"),),
        element_order=("title", "relation", "description", "type", "identifier", "source"),
    )


def holdings(record: Record, links: tuple[Link, ...], related: Iterable[Relation]) -> Resource:
    """The location and shelf mark are the title, and the bibliographic record is a relation.

    ``links`` and ``related`` are what was read from 856.
    """
    fields = record.groups["holdings"]
    places = [field for field in fields if field.tag == "852"]
    notes = [text for each in fields for text in each.all("z" if each.tag == "852" else "az")]
    number = spaced(record.control.get("004", ""))
    host = Relation("", RelationKind.IS_PART_OF, (Identifier(number, "local"),))
    return Resource(
        titles=tuple(Title(text) for each in places if (text := each.sentence("abchijklm"))),
        links=links,
        relations=(*([host] if number else []), *related),
        descriptions=_notes([shown(text) for text in notes]),
        types=(ResourceType("Holdings record"),),
        rights=tuple(Rights(shown(text)) for text in record.texts("rights", "a")),
    )


def _notes(texts: list[str]) -> tuple[Description, ...]:
    return tuple([Description(text, DescriptionKind.NOTE) for text in texts if text])
