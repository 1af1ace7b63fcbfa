"""The default formats, and where the stylesheets that come with the server are."""

from pathlib import Path

from .. import config

STYLESHEETS = Path(__file__).resolve().parent.parent / "static" / "xsl"
OAI_DC_STYLESHEET = STYLESHEETS / "MARC21slim2OAIDC.xsl"

DUMPS_ETREE = "invenio_oaiserver.utils:dumps_etree"

DEFAULT_FORMATS = config.OAISERVER_METADATA_FORMATS
