"""What lists need of the mapping that a host app has given its index."""

from ...core.tags import tagged_id
from ...errors import SettingError
from .clauses import lacking
from .cluster import TIE_BREAKERS, RecordIndex
from .context import SearchContext


def tie_breaker(index: RecordIndex) -> str:
    """The field that orders hits of equal date. `_id` is the last resort, as it fills the heap."""
    for name in TIE_BREAKERS:
        kinds = index.fields.get(name, {})
        is_sortable = kinds.keys() == {"keyword"} and kinds["keyword"].get("aggregatable")
        if is_sortable and not index.count(lacking(name)):
            return name
    return "_id"


def check_mapping(context: SearchContext) -> None:
    """Raise SettingError, saying what to change, for a mapping that cannot work."""
    index = context.index
    index.check_date()
    if context.settings.is_default("SEARCH_CLS") and _hides_identifiers(index):
        raise SettingError(
            f"The index {index.name} holds records whose '_oai.id' it cannot search, so they are"
            " not listed. Map '_oai' as an object and '_oai.id' as a keyword, and reindex."
        )


def mapping_problems(context: SearchContext) -> list[str]:
    """Messages about faults of the mapping, including those with which lists still work."""
    try:
        check_mapping(context)
    except SettingError as error:
        return [str(error)]
    date = context.settings.text("LAST_UPDATE_KEY")
    if undated := context.index.count(lacking(date)):
        return [
            f"{undated:,} records have no indexed {date!r}, so they count as from 1970 until they"
            " change and the reconciler stamps them. Map it as a date and reindex, or name a date"
            " field in OAISERVER_LAST_UPDATE_KEY."
        ]
    return []


def _hides_identifiers(index: RecordIndex) -> bool:
    fields = index.fields
    kinds = fields.get("_oai.id", {})
    is_searchable = bool(kinds) and all(kind.get("searchable") for kind in kinds.values())
    if is_searchable and "nested" not in fields.get("_oai", {}):
        return False
    # Dynamic mapping has no such field either, until a record has it.
    return any(map(tagged_id, index.sample(lacking("_oai.id"), "_oai.id")))
