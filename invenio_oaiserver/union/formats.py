"""The sixteen formats: four, each plain or expanded, and with or without holdings."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial

from ..core.items import ExposedRecord
from ..core.namespaces import NS_MARC
from ..core.settings import Settings
from ..core.xmltext import escape
from ..formats.base import Attachment, Format, Render
from ..formats.builtin import DEFAULT_FORMATS
from ..formats.fingerprints import fingerprint
from ..formats.harvested import harvested_first
from ..formats.last_record_cache import LastRecordCache
from ..formats.registry import common_about, load_formats
from . import graph
from .bibframe import GraphBuilder
from .expansion import expand_marcxml, expand_oai_dc
from .keys import AUTHORITY, BIBLIOGRAPHIC, HOLDINGS_OF
from .marc_view import MarcView
from .shape import MarcShape
from .wrappers import Wrapper, holding_elements

_SYNTAXES: dict[str, Callable[[graph.Node], str]] = {
    "rdfxml": graph.rdfxml,
    "jsonld": lambda node: escape(graph.jsonld(node)),
}


def union_formats(
    configured: Mapping[str, Format], settings: Settings, shape_class: type[MarcShape]
) -> dict[str, Format]:
    """The site's formats and the catalogue's. A prefix that the site has defined stays its own."""
    marcxml, oai_dc = _bases(configured, settings)
    oai_dc = replace(oai_dc, render=LastRecordCache(oai_dc.render))
    views = LastRecordCache(lambda exposed: MarcView(exposed, shape_class, marcxml.render))

    def fingerprint_of(base: Format, *more: object) -> str | None:
        """The fingerprint of what is made from ``base`` and from the records' MARCXML."""
        if base.fingerprint is None or marcxml.fingerprint is None:
            return None
        return fingerprint(base.fingerprint, marcxml.fingerprint, shape_class, *more)

    expansions: list[tuple[Format, Render]] = [
        (marcxml, partial(_expanded, views, marcxml.render, expand_marcxml)),
        (oai_dc, partial(_expanded, views, oai_dc.render, expand_oai_dc)),
        *_graph_formats(views, settings, partial(fingerprint_of, marcxml)),
    ]
    formats = {**configured, "oai_dc": oai_dc}
    wrap = partial(holding_elements, Wrapper("holding", settings["BASE_URL"]))

    def add_unless_defined(each: Format) -> Format:
        return formats.setdefault(each.prefix, each)

    for base, expansion in expansions:
        name, plain = base.prefix, add_unless_defined(base)
        expanded = add_unless_defined(
            replace(
                base,
                prefix=f"{name}_expanded",
                render=expansion,
                fingerprint=fingerprint_of(base),
                stored_as=None,
                embeds=(AUTHORITY, BIBLIOGRAPHIC),
            )
        )
        holdings = Attachment(HOLDINGS_OF, plain, wrap)
        add_unless_defined(replace(_alias(plain, f"{name}_includehold"), attachment=holdings))
        add_unless_defined(
            replace(_alias(expanded, f"{name}_includehold_expanded"), attachment=holdings)
        )
    return formats


def _graph_formats(
    views: LastRecordCache[MarcView], settings: Settings, fingerprint_of: Callable[..., str | None]
) -> Iterator[tuple[Format, Render]]:
    """``rdfxml`` and ``jsonld``, each with the function that writes its expanded form."""
    prefix, about = settings.text("ID_PREFIX"), common_about(settings.values)
    builder = GraphBuilder(prefix)

    @LastRecordCache
    def plain_graph(exposed: ExposedRecord) -> graph.Node | None:
        return builder.describe(views(exposed), expanded=False)

    @LastRecordCache
    def expanded_graph(exposed: ExposedRecord) -> graph.Node | None:
        record = views(exposed)
        return builder.describe(record, expanded=True) if record.linked else plain_graph(exposed)

    for name, write in _SYNTAXES.items():
        wrapper = Wrapper(name, settings["BASE_URL"])
        render = _as_graph(plain_graph, wrapper, write)
        own_fingerprint = fingerprint_of(prefix, wrapper.schema)
        plain = Format(name, wrapper.schema, wrapper.namespace, render, own_fingerprint, about)
        yield plain, _as_graph(expanded_graph, wrapper, write)


def _bases(configured: Mapping[str, Format], settings: Settings) -> tuple[Format, Format]:
    """``marcxml`` and ``oai_dc``, by the site's own serializers where it has any."""
    built_in = load_formats({**settings.values, "OAISERVER_METADATA_FORMATS": DEFAULT_FORMATS})
    own = (configured[name] for name in ("marcxml", "marc21") if name in configured)
    marcxml = next(
        (_alias(each, "marcxml") for each in own if each.namespace == NS_MARC),
        replace(built_in["marc21"], prefix="marcxml"),
    )
    return marcxml, configured.get("oai_dc", built_in["oai_dc"])


def _alias(each: Format, prefix: str) -> Format:
    return replace(each, prefix=prefix, stored_as=each.stored_as or each.prefix)


def _expanded(
    views: LastRecordCache[MarcView],
    plain: Render,
    expand: Callable[[MarcView, bytes], bytes],
    exposed: ExposedRecord,
) -> bytes | None:
    xml = plain(exposed)
    return expand(views(exposed), xml) if xml and views(exposed).linked else xml


def _as_graph(
    describe: LastRecordCache[graph.Node | None],
    wrapper: Wrapper,
    write: Callable[[graph.Node], str],
) -> Render:
    def render(exposed: ExposedRecord) -> bytes | None:
        node = describe(exposed)
        return None if node is None else wrapper.around(write(node).encode())

    return harvested_first(wrapper.namespace, render)
