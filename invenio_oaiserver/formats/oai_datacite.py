"""The ``oai_datacite`` format: ``datacite`` inside DataCite's wrapper for OAI-PMH."""

import re
from functools import partial

from ..core.items import ExposedRecord
from ..core.namespaces import NS_OAI_DATACITE, SCHEMAS, schema_location
from ..core.xmltext import escape
from .base import Format, Render
from .fingerprints import fingerprint
from .harvested import harvested_first

_REPOSITORY = re.compile(r"(?:oai:)*([^:]*)")


def around(datacite: Format) -> Format:
    """Give the format, which the same items have as have ``datacite``."""
    return Format(
        "oai_datacite",
        SCHEMAS[NS_OAI_DATACITE],
        NS_OAI_DATACITE,
        harvested_first(NS_OAI_DATACITE, partial(_wrapped, datacite.render)),
        fingerprint(NS_OAI_DATACITE, datacite.fingerprint),
        datacite.about,
    )


def _wrapped(resource: Render, source: ExposedRecord) -> bytes | None:
    if (payload := resource(source)) is None:
        return None
    # The wrapper must name a data centre; the repository in the identifier is the nearest.
    symbol = escape(_REPOSITORY.findall(source.identifier)[0])
    head = (
        f'<oai_datacite xmlns="{NS_OAI_DATACITE}" {schema_location(NS_OAI_DATACITE)}>'
        f"<schemaVersion>4</schemaVersion><datacentreSymbol>{symbol}</datacentreSymbol>"
    )
    return b"%b<payload>%b</payload></oai_datacite>" % (head.encode(), payload)
