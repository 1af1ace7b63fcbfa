"""What the browse pages and the admin's pages have in common: name, links and error pages."""

from dataclasses import dataclass
from urllib.parse import urlencode

from flask import render_template, url_for
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException

from ..core.datestamps import write_stamp
from ..core.items import Stamp
from ..protocol.response_xml import base_url
from ..repository import Repository


@dataclass(frozen=True, slots=True)
class Site:
    """The repository, as ``site`` in a template."""

    repository: Repository

    @property
    def name(self) -> str:
        """The repository's name."""
        return self.repository.settings.text("REPOSITORY_NAME")

    @property
    def has_pages(self) -> bool:
        """Whether the browse pages are on."""
        return bool(self.repository.settings["BROWSE"])

    @property
    def prefix(self) -> str:
        """The format that links ask for. It needs no database, which may be down."""
        formats = self.repository.settings["METADATA_FORMATS"]
        return "oai_dc" if "oai_dc" in formats else str(next(iter(formats), "oai_dc"))

    def datestamp(self, stamp: Stamp) -> str:
        """An instant in the repository's granularity."""
        return write_stamp(stamp, self.repository.settings.day_granularity)

    def browse_url(self, verb: str, **arguments: str | None) -> str:
        """The page for a request."""
        return f"{url_for('invenio_oaiserver.browse')}?{_query(verb, arguments)}"

    def harvest_url(self, verb: str = "", **arguments: str | None) -> str:
        """The address that a harvester uses for a request, or with no verb the base URL."""
        return f"{base_url()}?{_query(verb, arguments)}" if verb else base_url()


def refusal_page(site: Site, refusal: HTTPException, heading: str = "") -> ResponseReturnValue:
    """An HTTP error as a page, with its status and headers."""
    page = render_template(
        "invenio_oaiserver/refusal.html", site=site, refusal=refusal, heading=heading
    )
    return page, refusal.code or 500, refusal.get_headers()


def _query(verb: str, arguments: dict[str, str | None]) -> str:
    given = {name: value for name, value in arguments.items() if value}
    return urlencode({"verb": verb, **given}, safe=":")
