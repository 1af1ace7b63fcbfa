"""The formats that ``OAISERVER_EXTRA_FORMATS`` names."""

from collections.abc import Mapping
from typing import Any

from ..core.namespaces import SCHEMAS
from ..errors import SettingError
from . import marc21, oai_datacite
from .base import Format
from .builtin import STYLESHEET_FORMATS
from .fingerprints import fingerprint
from .harvested import harvested_first
from .xslt import stylesheet, xslt_render

_NAMES = [*STYLESHEET_FORMATS, "oai_datacite"]


def extra_format(name: str, config: Mapping[str, Any]) -> Format:
    """Build the format with this prefix."""
    if name not in _NAMES:
        raise SettingError(f"{name!r} is not known; give a list of names from {_NAMES}")
    if name == "oai_datacite":
        return oai_datacite.around(extra_format("datacite", config))
    path, schema, namespace = map(STYLESHEET_FORMATS[name].get, ("xslt", "schema", "namespace"))
    render = harvested_first(str(namespace), xslt_render(str(path), marc21.tree, SCHEMAS))
    return Format(
        name, str(schema), str(namespace), render, fingerprint(stylesheet(str(path)).digest)
    )
