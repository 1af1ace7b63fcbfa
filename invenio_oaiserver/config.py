"""The settings and their defaults. The configuration page of the docs explains each."""

from pathlib import Path
from typing import Any

_DUMPS_ETREE = "invenio_oaiserver.utils:dumps_etree"
_OAI_DC_STYLESHEET = Path(__file__).resolve().parent / "static" / "xsl" / "MARC21slim2OAIDC.xsl"

# What Identify says
OAISERVER_REPOSITORY_NAME: str | None = None
OAISERVER_ADMIN_EMAILS = ["info@example.org"]
OAISERVER_BASE_URL: str | None = None
OAISERVER_DESCRIPTIONS: list[Any] = []
OAISERVER_GRANULARITY = "YYYY-MM-DDThh:mm:ssZ"
OAISERVER_DELETED_RECORD = "persistent"
OAISERVER_PROTOCOL_VERSION = "2.0"
OAISERVER_COMPRESSIONS = ["identity"]

# Responses
OAISERVER_PAGE_SIZE = 10
OAISERVER_RESUMPTION_TOKEN_EXPIRE_TIME = 24 * 60 * 60
OAISERVER_XSL_URL: str | None = None
OAISERVER_BROWSE = True
OAISERVER_BASE_TEMPLATE: str | None = None

# Days for which the admin shows who has harvested. With 0, no log is kept.
OAISERVER_HARVEST_LOG_DAYS = 0

# Departures from the specification
OAISERVER_SET_DEPARTURES: bool | None = None
OAISERVER_ALLOW_DELETED_DATA = False
OAISERVER_MIXED_GRANULARITY = False

# Formats
OAISERVER_METADATA_FORMATS: dict[str, dict[str, Any]] = {
    "oai_dc": {
        "serializer": (_DUMPS_ETREE, {"xslt_filename": str(_OAI_DC_STYLESHEET)}),
        "schema": "http://www.openarchives.org/OAI/2.0/oai_dc.xsd",
        "namespace": "http://www.openarchives.org/OAI/2.0/oai_dc/",
    },
    "marc21": {
        "serializer": (_DUMPS_ETREE, {}),
        "schema": "http://www.loc.gov/standards/marcxml/schema/MARC21slim.xsd",
        "namespace": "http://www.loc.gov/MARC21/slim",
    },
}
OAISERVER_EXTRA_FORMATS: list[str] = []
OAISERVER_RECORD_DEFAULTS: dict[str, str] = {}
OAISERVER_ABOUT: list[Any] = []
OAISERVER_RIGHTS: str | None = None

# What is never served. A site's list is added to the default one, unless it is empty.
OAISERVER_PRIVATE_FIELDS = [
    *(f"{tag}/0" for tag in (361, 541, 542, 561, 583)),
    *(f"{tag}$x" for tag in (361, 526, 583, 852, 856, 857, *range(863, 869), 876, 877, 878, 885)),
    "667",
    "mods.private",
    "dc.description.provenance",
]
OAISERVER_HIDDEN_RECORDS = ["942$n=1", "999/ff$t=1"]

# Records and sets
OAISERVER_BACKEND: Any = None
OAISERVER_ID_PREFIX: str | None = None
OAISERVER_CONTROL_NUMBER_FETCHER = "recid"
OAISERVER_RECORD_CLS = "invenio_records.api:Record"
OAISERVER_REGISTER_RECORD_SIGNALS = True
OAISERVER_REGISTER_SET_SIGNALS = True
OAISERVER_TAG_RECORDS = True
OAISERVER_DELETION_LIMIT: float | None = None
OAISERVER_HISTORY_DAYS = 30
OAISERVER_CELERY_TASK_CHUNK_SIZE = 100
OAISERVER_CACHE_KEY = "DynamicOAISets::"
OAISERVER_UNION_CATALOGUE = False
OAISERVER_UNION_SHAPE_CLS = "invenio_oaiserver.union:MarcShape"

# The admin pages
OAISERVER_ADMIN_CHANGES_RECORDS = False
OAISERVER_UPLOAD_LIMIT_MB = 4096
OAISERVER_UPLOAD_FOLDER: str | None = None

# The search back end
OAISERVER_RECORD_INDEX = "records"
OAISERVER_SEARCH_CLS = "invenio_oaiserver.query:OAIServerSearch"
OAISERVER_ID_FETCHER = "invenio_oaiserver.fetchers:oaiid_fetcher"
OAISERVER_GETRECORD_FETCHER = "invenio_oaiserver.utils:getrecord_fetcher"
OAISERVER_RECORD_SETS_FETCHER = "invenio_oaiserver.percolator:find_sets_for_record"
OAISERVER_SET_RECORDS_QUERY_FETCHER = "invenio_oaiserver.fetchers:set_records_query_fetcher"
OAISERVER_LAST_UPDATE_KEY = "_updated"
OAISERVER_CREATED_KEY = "_created"
OAISERVER_UNHARVESTED_FIELDS = ["has_draft", "stats"]
OAISERVER_QUERY_PARSER: Any = None
OAISERVER_QUERY_PARSER_FIELDS: list[str] = []
OAISERVER_QUERY_WALKERS: list[Any] = []
OAISERVER_PERCOLATOR_DEDICATED_INDEX = True
