"""Our own root elements, for content that has no XML schema that OAI-PMH could check."""

from collections.abc import Collection
from dataclasses import dataclass
from xml.sax.saxutils import quoteattr

from ..core.namespaces import NS_XSI
from .keys import LIBRARY, NUMBER


@dataclass(frozen=True, slots=True)
class Wrapper:
    """An element with a namespace of its own, and a schema in ``static/xsd``."""

    name: str
    base_url: str | None

    @property
    def namespace(self) -> str:
        """Its namespace, the same at every site."""
        return f"urn:invenio-oaiserver:{self.name}"

    @property
    def schema(self) -> str:
        """Its schema's address: relative with no base URL set, as renditions outlive a request."""
        return f"{str(self.base_url or 'oai2d').rstrip('/')}/static/xsd/{self.name}.xsd"

    def around(self, xml: bytes, **attributes: str) -> bytes:
        """Wrap ``xml`` in this element."""
        values = {
            "xmlns": self.namespace,
            "xmlns:xsi": NS_XSI,
            "xsi:schemaLocation": f"{self.namespace} {self.schema}",
            **attributes,
        }
        start = " ".join([self.name, *(f"{k}={quoteattr(v)}" for k, v in values.items())])
        return b"<%b>%b</%b>" % (start.encode(), xml, self.name.encode())


def holding_elements(wrapper: Wrapper, keys: Collection[str], metadata: bytes) -> list[bytes]:
    """Wrap a holdings record once for each library that its link keys name."""

    def labels(start: str) -> list[str]:
        return sorted(key.removeprefix(start) for key in keys if key.startswith(start)) or [""]

    return [wrapper.around(metadata, sigel=code, id=labels(NUMBER)[0]) for code in labels(LIBRARY)]
