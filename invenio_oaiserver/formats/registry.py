"""From the settings to the formats that the server offers."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from ..core.namespaces import SCHEMAS
from ..core.setting_values import listed
from ..core.syntax import is_prefix, is_uri
from ..errors import SettingError
from ..privacy import PUBLIC_VIEW_SETTINGS
from . import marc21, oai_dc
from .about import host_about, rights
from .base import About, Format, Render
from .builtin import DEFAULT_FORMATS, OAI_DC_STYLESHEET
from .containers import container
from .extras import extra_format
from .fingerprints import fingerprint
from .harvested import harvested_first
from .record_defaults import SITE_SETTINGS, at_site, site_of
from .serializers import host_function, is_dumps_etree, is_invenio_rdm, marc_render, split
from .xslt import Tree, stylesheet, xslt_render

_XSLT_INPUTS: dict[str, Tree] = {"marc21": marc21.tree, "oai_dc": oai_dc.tree}


def load_formats(config: Mapping[str, Any]) -> dict[str, Format]:
    """Build the formats that the ``OAISERVER_*`` settings ask for, by prefix."""
    about = common_about(config)
    entries = config.get("OAISERVER_METADATA_FORMATS", DEFAULT_FORMATS)
    if not isinstance(entries, Mapping):
        raise SettingError("OAISERVER_METADATA_FORMATS must map each prefix to its settings")
    formats = {}
    for prefix, entry in entries.items():
        with _setting(f"OAISERVER_METADATA_FORMATS, format {prefix!r}"):
            formats[prefix] = _configured_format(prefix, entry, about)
    with _setting("OAISERVER_EXTRA_FORMATS"):
        for name in listed(config.get("OAISERVER_EXTRA_FORMATS")):
            extra = replace(extra_format(name), about=about)
            formats.setdefault(extra.prefix, extra)
    return {prefix: _for_site(each, config) for prefix, each in formats.items()}


def without_host_code(config: Mapping[str, Any]) -> dict[str, Any]:
    """Give the settings of those formats that call none of a host's code, and so need no app."""
    entries = {
        prefix: {key: value for key, value in entry.items() if key != "about_serializer"}
        for prefix, entry in config["OAISERVER_METADATA_FORMATS"].items()
        if "xslt" in entry or is_dumps_etree(split(entry["serializer"])[0])
    }
    others = {name: config[name] for name in ("OAISERVER_EXTRA_FORMATS", *PUBLIC_VIEW_SETTINGS)}
    site = {name: config.get(name) for name in SITE_SETTINGS}
    return {"OAISERVER_METADATA_FORMATS": entries, **others, **site}


def harvested_format(
    prefix: str, schema: str, namespace: str, config: Mapping[str, Any] | None = None
) -> Format:
    """Give a format that only items harvested in its namespace have."""
    render = harvested_first(namespace, lambda record: None)
    each = Format(prefix, schema, namespace, render, fingerprint(schema, namespace))
    return _for_site(each, config or {})


@contextmanager
def _setting(name: str) -> Iterator[None]:
    try:
        yield
    except SettingError as error:
        raise SettingError(f"{name}: {error}") from error


def common_about(config: Mapping[str, Any]) -> tuple[About, ...]:
    """Give the ``about`` functions that every format has."""
    with _setting("OAISERVER_RIGHTS"):
        about = [rights(url)] if (url := config.get("OAISERVER_RIGHTS")) else []
    with _setting("OAISERVER_ABOUT"):
        return (*about, *map(host_about, listed(config.get("OAISERVER_ABOUT"))))


def _for_site(each: Format, config: Mapping[str, Any]) -> Format:
    """Have a format see the site's defaults, and its stored output be renewed when they change."""
    each = _for_public_view(each, config)
    if (site := site_of(config)) is None:
        return each
    tied, render, missing = at_site(site), each.render, each.missing
    return replace(
        each,
        render=lambda record: render(tied(record)),
        missing=missing and (lambda record: missing(tied(record))),
        fingerprint=each.fingerprint and fingerprint(each.fingerprint, site),
    )


def _for_public_view(each: Format, config: Mapping[str, Any]) -> Format:
    """Have stored output be renewed when the settings that say what is private change."""
    if each.fingerprint is None:
        return each
    rules = [config.get(name) for name in PUBLIC_VIEW_SETTINGS]
    return replace(each, fingerprint=fingerprint(each.fingerprint, rules))


def _configured_format(prefix: object, entry: object, about: tuple[About, ...]) -> Format:
    if not isinstance(prefix, str) or not is_prefix(prefix):
        raise SettingError("a prefix may hold only ASCII letters, digits and -_.!~*'(); rename it")
    if not isinstance(entry, Mapping):
        raise SettingError("give a mapping with 'schema', 'namespace', and 'serializer' or 'xslt'")
    for key in ("schema", "namespace"):
        if not isinstance(entry.get(key), str) or " " in entry[key] or not is_uri(entry[key]):
            raise SettingError(f"give {key!r}, as a URI with no spaces")
    if ("serializer" in entry) == ("xslt" in entry):
        raise SettingError(
            "give exactly one of 'serializer' (a function) and 'xslt' (a stylesheet)"
        )
    schema, namespace = entry["schema"], entry["namespace"]
    build = _from_xslt if "xslt" in entry else _from_serializer
    render, recipe = build(entry, {**SCHEMAS, namespace: schema})
    if own := entry.get("about_serializer"):
        about = (host_about(own), *about)
    mark = None if recipe is None else fingerprint(schema, namespace, entry.get("version"), recipe)
    return Format(
        *(prefix, schema, namespace, harvested_first(namespace, render), mark, about),
        background_serializer=entry["serializer"] if _is_stored_later(entry) else None,
    )


def _is_stored_later(entry: Mapping[str, Any]) -> bool:
    """Say whether a format's output is stored in the background."""
    wish = entry.get("store")
    target = split(entry["serializer"])[0] if "serializer" in entry else None
    if target is None or is_dumps_etree(target):
        if wish not in (None, True):
            raise SettingError("built-in formats and stylesheets are always stored; remove 'store'")
        return False
    if wish is None:
        return is_invenio_rdm(target) and entry.get("version") is None
    if not isinstance(wish, bool):
        raise SettingError(f"'store' is {wish!r}; give True or False")
    return wish


def _from_xslt(entry: Mapping[str, Any], schemas: Mapping[str, str]) -> tuple[Render, object]:
    """Give a format's ``render`` function, and the values that go into its fingerprint."""
    path, source = entry["xslt"], entry.get("source", "marc21")
    if not isinstance(source, str) or source not in _XSLT_INPUTS:
        raise SettingError(f"'source' is {source!r}; give 'marc21' or 'oai_dc'")
    before = stylesheet(OAI_DC_STYLESHEET).digest if source == "oai_dc" else None
    return xslt_render(path, _XSLT_INPUTS[source], schemas), (before, stylesheet(path).digest)


def _from_serializer(entry: Mapping[str, Any], schemas: Mapping[str, str]) -> tuple[Render, object]:
    """As `_from_xslt`. A host's serializer whose output is not stored has no fingerprint."""
    target, kwargs = split(entry["serializer"])
    if is_dumps_etree(target):
        if unknown := sorted(kwargs.keys() - {"prefix", "xslt_filename"}):
            raise SettingError(f"dumps_etree takes 'prefix' and 'xslt_filename'; remove {unknown}")
        prefix, path = kwargs.get("prefix"), kwargs.get("xslt_filename")
        return marc_render(prefix, path, schemas), (prefix, path and stylesheet(path).digest)
    render = host_function(
        entry["serializer"], lambda xml: None if xml is None else container(xml, schemas)
    )
    is_versioned = entry.get("version") is not None and entry.get("store") is not False
    return render, (target, kwargs) if is_versioned or _is_stored_later(entry) else None
