"""The built-in formats that ``OAISERVER_EXTRA_FORMATS`` switches on."""

from ..core.namespaces import NS_DATACITE, NS_MODS, NS_OAI_DATACITE, SCHEMAS
from ..errors import SettingError
from . import datacite, mods
from .base import Format, Render
from .fingerprints import fingerprint
from .harvested import harvested_first

EXTRA_FORMATS: dict[str, tuple[str, Render]] = {
    "mods": (NS_MODS, mods.render),
    "datacite": (NS_DATACITE, datacite.render),
    "oai_datacite": (NS_OAI_DATACITE, datacite.render_wrapped),
}
"""Each prefix with its namespace, and the function that writes an item in it."""


def extra_format(prefix: str, config: object = None) -> Format:
    """Build the format with this prefix."""
    if not isinstance(prefix, str) or prefix not in EXTRA_FORMATS:
        raise SettingError(f"{prefix!r} is not known; give a list of names from {[*EXTRA_FORMATS]}")
    namespace, render = EXTRA_FORMATS[prefix]
    render = harvested_first(namespace, render)
    return Format(prefix, SCHEMAS[namespace], namespace, render, fingerprint(namespace))
