"""What programs and operators may rely on. These lists only ever grow, and the docs have it all."""

import re
from importlib import import_module
from pathlib import Path

import click

from invenio_oaiserver.cli import oaiserver
from invenio_oaiserver.core.settings import DEFAULTS
from invenio_oaiserver.standalone.app import create_app
from invenio_oaiserver.standalone.home import OWN_SETTINGS

DOCS = Path(__file__).parent.parent / "docs"

NAMES = {
    "": "InvenioOAIServer Resource current_oaiserver __version__",
    "admin": "OAISetModelView add_admin set_adminview",
    "backends.base": """Backend Catalog Change Document ExposedRecord Item Position RecordRow
        RecordTable Rendition Repository Selection Source Stamp Stored View""",
    "backends.database": "DatabaseBackend",
    "errors": """OAIBadMetadataFormatError OAINoRecordsMatchError OAISetSpecUpdateError
        PatternError SetSpecError SettingError""",
    "ext": "InvenioOAIServer OAIServerState",
    "fetchers": "oaiid_fetcher set_records_query_fetcher",
    "minters": "oaiid_minter",
    "models": "OAISet",
    "percolator": """_new_percolator create_percolate_query find_sets_for_record percolate_query
        sets_search_all""",
    "provider": "OAIIDProvider",
    "proxies": "current_oaiserver",
    "query": "OAINoRecordsMatchError OAIServerSearch get_records query_string_parser",
    "receivers": "after_delete_oai_set after_insert_oai_set after_update_oai_set",
    "response": """DATETIME_FORMATS NSMAP NSMAP_DESCRIPTION NS_DC NS_OAIDC NS_OAIPMH NS_OAIPMH_XSD
        NS_XSI envelope error getrecord header identify listidentifiers listmetadataformats
        listrecords listsets resumption_token verb""",
    "resumption_token": "ResumptionToken ResumptionTokenSchema serialize",
    "standalone.app": "create_app",
    "tasks": "update_affected_records update_records_sets upkeep run_sources",
    "union": "MarcShape",
    "utils": """about_serializer datetime_to_datestamp dumps_etree eprints_description
        friends_description getrecord_fetcher oai_identifier_description record_sets_fetcher
        sanitize_unicode serializer""",
    "verbs": """DateTime OAISchema ResumptionVerbs Verbs check_extra_params_in_request
        make_request_validator validate_metadata_prefix""",
    "views.server": "blueprint",
}

SETTINGS = """
    ABOUT ADMIN_EMAILS ADMIN_PASSWORD ALLOW_DELETED_DATA BACKEND BASE_TEMPLATE BASE_URL BROWSE
    CACHE_KEY CELERY_TASK_CHUNK_SIZE COMPRESSIONS CONTROL_NUMBER_FETCHER CREATED_KEY DELETED_RECORD
    DESCRIPTIONS EXTRA_FORMATS GETRECORD_FETCHER GRANULARITY ID_FETCHER ID_PREFIX LAST_UPDATE_KEY
    RECORD_DEFAULTS DELETION_LIMIT HISTORY_DAYS HIDDEN_RECORDS PRIVATE_FIELDS
    METADATA_FORMATS MIXED_GRANULARITY PAGE_SIZE PERCOLATOR_DEDICATED_INDEX PROTOCOL_VERSION
    QUERY_PARSER QUERY_PARSER_FIELDS QUERY_WALKERS RECORD_CLS RECORD_INDEX RECORD_SETS_FETCHER
    REGISTER_RECORD_SIGNALS REGISTER_SET_SIGNALS REPOSITORY_NAME RESUMPTION_TOKEN_EXPIRE_TIME RIGHTS
    SEARCH_CLS SET_DEPARTURES SET_RECORDS_QUERY_FETCHER TAG_RECORDS UNHARVESTED_FIELDS
    UNION_CATALOGUE UNION_SHAPE_CLS XSL_URL
    ADMIN_CHANGES_RECORDS UPLOAD_FOLDER UPLOAD_LIMIT_MB
    HARVEST_LOG_DAYS METRICS_TOKEN
    RATE_LIMIT
    CELERY_BROKER_URL SEARCH_CLIENT_CONFIG SEARCH_HOSTS SEARCH_INDEX_PREFIX SQLALCHEMY_DATABASE_URI
"""

COMMANDS = {
    "oaiserver": "--home --version",
    "oaiserver backup": "--home",
    "oaiserver check": "--all --for --json --set",
    "oaiserver delete": "--erase --home",
    "oaiserver history": "--all --home",
    "oaiserver import": """--allow-deletions --dry-run --encoding --full --home --id-field
        --id-prefix --marc-flavour --set --strict
        --adopt --every --metadata-prefix --remote-set --source --add --map --skip --split""",
    "oaiserver move": "--home",
    "oaiserver restore": "--home",
    "oaiserver restamp": "--all --home --set --source",
    "oaiserver serve": "--access-log --home --host --port --workers",
    "oaiserver sets": "--home",
    "oaiserver sets add": "--description --home --name --pattern",
    "oaiserver sets edit": "--description --home --name --pattern",
    "oaiserver sets list": "--home",
    "oaiserver sets remove": "--home",
    "oaiserver sources": "--home",
    "oaiserver sources edit": """--encoding --every --full --home --id-field --id-prefix
        --marc-flavour --metadata-prefix --remote-set --set --strict --add --map --skip --split""",
    "oaiserver sources list": "--home",
    "oaiserver sources remove": "--delete-records --home",
    "oaiserver sources run": "--adopt --allow-deletions --dry-run --due --full --home",
    "oaiserver sources show": "--home",
    "oaiserver status": "--home --json --lacking",
    "oaiserver sync": "--allow-deletions --home --render-all",
    "oaiserver undo": "--home",
    "oaiserver worker": "--concurrency --home",
}

ROUTES = """
    / /admin/ /admin/login /admin/logout /admin/oaiset/ /admin/oaiset/delete/ /admin/oaiset/details/
    /admin/oaiset/edit/ /admin/oaiset/new/ /admin/oaiset/overview/ /admin/oaiset/preview/
    /health
    /admin/harvesters/ /admin/readiness/ /admin/readiness/check/ /admin/readiness/records/ /metrics
    /admin/import/ /admin/import/mapping/ /admin/import/job/ /admin/import/confirm/
    /admin/import/discard/ /admin/import/skipped/ /admin/sources/ /admin/sources/run/
    /admin/history/ /admin/history/run/ /admin/history/messages/ /admin/history/undo/
    /admin/history/job/ /admin/record/ /admin/record/delete/
    /oai2d /oai2d/browse /oai2d/static/<path:filename>
"""


def words(text):
    return set(text.split())


def unmentioned(names, page):
    text = (DOCS / page).read_text()
    for included in re.findall(r"^\.\. include:: (\S+)", text, re.MULTILINE):
        text += (DOCS / included).read_text()
    return [name for name in names if not re.search(rf"(?<!\w){re.escape(name)}(?![\w-])", text)]


def test_names_exist_and_are_those_of_the_api_page():
    for module, names in NAMES.items():
        found = vars(import_module(f"invenio_oaiserver.{module}".rstrip(".")))
        assert words(names) <= found.keys() | {*found.get("__all__", ())}, module
        assert unmentioned(words(names), "api.rst") == []
    page = (DOCS / "api.rst").read_text()
    pattern = r"automodule:: invenio_oaiserver\.(\S+)\n +:members: ((?:.+\n)+)"
    for module, members in re.findall(pattern, page):
        assert words(members.replace(",", " ")) <= words(NAMES[module])


def test_settings_are_these_and_are_documented():
    settings = {*DEFAULTS, *OWN_SETTINGS}
    assert {name.removeprefix("OAISERVER_") for name in settings} == words(SETTINGS)
    assert unmentioned(settings, "configuration.rst") == []


def test_commands_and_options_are_these_and_are_documented():
    def walk(name, command):
        yield name, {p.opts[0] for p in command.params if isinstance(p, click.Option)} - {"--help"}
        for part, inner in getattr(command, "commands", {}).items():
            yield from walk(f"{name} {part}", inner)

    found = dict(walk("oaiserver", oaiserver))
    assert found == {name: words(options) for name, options in COMMANDS.items()}
    assert unmentioned([*found, *set().union(*found.values())], "commands.rst") == []


def test_routes_are_these_and_are_documented(tmp_path, monkeypatch):
    monkeypatch.setenv("OAISERVER_ADMIN_PASSWORD", "any")
    assert {rule.rule for rule in create_app(tmp_path).url_map.iter_rules()} == words(ROUTES)
    assert unmentioned([f"``{route}``" for route in words(ROUTES)], "api.rst") == []
