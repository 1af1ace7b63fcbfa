"""Serializers as Invenio knows them: ``serializer(pid, {"_source": document}, **kwargs)``."""

import re
from collections.abc import Callable, Mapping
from functools import cache, partial
from os import PathLike
from typing import Any, NamedTuple, TypeVar
from uuid import UUID

from lxml import etree

from ..core.items import ExposedRecord
from ..core.namespaces import SCHEMAS
from ..core.setting_values import imported
from ..core.tags import tagged_id
from ..core.xmltext import parse, sanitize_unicode
from ..errors import SettingError
from ..privacy import privacy_of
from . import marc21, oai_dc
from .base import Render
from .builtin import DUMPS_ETREE, OAI_DC_STYLESHEET
from .record_defaults import at_site, site_of
from .xslt import path_of, xslt_render

Serializer = Callable[..., Any]
T = TypeVar("T")

_RDM_MODULE = "invenio_rdm_records.oai"
_IMPORT_STRING = re.compile(r"\w+(\.\w+)*[.:]\w+(\.\w+)*")
_XML_PREFIX = re.compile(r"(?!xml|xsi$)[A-Za-z_][A-Za-z0-9_.-]*")


class _Pid(NamedTuple):
    """Stands for PIDStore's ``FetchedPID``, which cannot be imported without its models."""

    provider: None
    pid_type: str
    pid_value: str


def dumps_etree(pid: Any, record: Mapping[str, Any], **kwargs: Any) -> etree._Element | None:
    """Give ``record["_source"]`` as a MARCXML element, or ``None`` if it has no such form.

    :param prefix: A namespace prefix for the MARCXML elements.
    :param xslt_filename: A stylesheet to apply to the MARCXML; its result is returned instead.
    """
    return serialize(marc_render(**kwargs), pid, record)


def serialize(render: Render, pid: Any, record: Mapping[str, Any]) -> etree._Element | None:
    """Call a built-in format's ``render`` with a serializer's arguments."""
    from flask import current_app  # not at the top: an import's render process needs no Flask

    config = current_app.config if current_app else {}
    document = privacy_of(config).public(record["_source"])
    if document is None:
        return None
    identifier = getattr(pid, "pid_value", None) or tagged_id(document) or ""
    xml = render(at_site(site_of(config))(ExposedRecord(identifier, UUID(int=0), document)))
    return None if xml is None else parse(xml)


def marc_render(
    prefix: str | None = None,
    xslt_filename: str | PathLike[str] | None = None,
    schemas: Mapping[str, str] = SCHEMAS,
) -> Render:
    """Give the function that writes what `dumps_etree` returns for these arguments."""
    if xslt_filename is None:
        if prefix and not (isinstance(prefix, str) and _XML_PREFIX.fullmatch(prefix)):
            raise SettingError(f"{prefix!r} cannot be a namespace prefix; use one such as 'marc'")
        return partial(marc21.render_prefixed, prefix) if prefix else marc21.render
    if path_of(xslt_filename) == OAI_DC_STYLESHEET:
        return oai_dc.render  # spares plain Dublin Core a lossy trip through MARC
    return xslt_render(xslt_filename, marc21.tree, schemas)


def split(spec: object) -> tuple[str | Serializer, dict[str, Any]]:
    """Take a serializer's setting apart into its target and keyword arguments; import nothing."""
    match spec:
        case [target, Mapping() as kwargs]:
            arguments = dict(kwargs)
        case _:
            target, arguments = spec, {}
    if callable(target) or (isinstance(target, str) and _IMPORT_STRING.fullmatch(target)):
        return target, arguments
    raise SettingError(
        f"{spec!r} is not a serializer; give a function, an import string such as "
        "'my_site.oai:serialize', or a pair of either and its keyword arguments"
    )


def is_dumps_etree(target: str | Serializer) -> bool:
    """Say whether a serializer is `dumps_etree`, under any of its names."""
    names = (DUMPS_ETREE.replace(":", "."), f"{__name__}.dumps_etree")
    return target.replace(":", ".") in names if isinstance(target, str) else target is dumps_etree


def is_invenio_rdm(target: str | Serializer) -> bool:
    """Say whether a serializer is one of InvenioRDM's own."""
    if isinstance(target, str):
        return target.replace(":", ".").rpartition(".")[0] == _RDM_MODULE
    return getattr(target, "__module__", None) == _RDM_MODULE


def resolve(spec: object) -> Serializer:
    """Turn a callable, an import string, or a pair with keyword arguments into a callable."""
    target, kwargs = split(spec)
    function: Serializer = imported(target, "A serializer")
    return partial(function, **kwargs) if kwargs else function


def host_function(spec: object, write: Callable[[Any], T]) -> Callable[[ExposedRecord], T]:
    """Wrap a host's serializer, whose result goes through ``write``.

    It is imported on first use: InvenioRDM's cannot be imported while the app is being built.
    """
    split(spec)
    serializer = cache(lambda: resolve(spec))

    def call(record: ExposedRecord) -> T:
        pid = _Pid(None, "oai", record.identifier)
        try:
            return write(serializer()(pid, {"_source": _copy(record.document, str)}))
        except Exception:
            clean = _copy(record.document, sanitize_unicode)
            if clean == _copy(record.document, str):
                raise
            return write(serializer()(pid, {"_source": clean}))

    return call


def _copy(value: Any, text: Callable[[str], str]) -> Any:
    """Copy JSON for a serializer, which may change what it is given."""
    if isinstance(value, str):
        return text(value)
    if isinstance(value, Mapping):
        return {_copy(key, text): _copy(item, text) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_copy(item, text) for item in value]
    return value
