"""Containers that describe the repository in Identify, and a set in ListSets."""

from collections.abc import Iterable, Mapping

from ..core.namespaces import NS_EPRINTS, NS_FRIENDS, NS_OAI_IDENTIFIER, schema_location
from ..core.xmltext import escape
from ..crosswalks.dublin_core.write import write
from ..crosswalks.resource import Description, Resource

Policy = Mapping[str, str | Iterable[str]]


def eprints_description(
    metadataPolicy: Policy,
    dataPolicy: Policy,
    submissionPolicy: Policy | None = None,
    content: Policy | None = None,
) -> bytes:
    """Describe the repository's content and policies, each a dict with ``text`` and/or ``URL``."""
    parts = {
        "content": content or None,
        "metadataPolicy": metadataPolicy,
        "dataPolicy": dataPolicy,
        "submissionPolicy": submissionPolicy or None,
    }
    children = (_policy(name, policy) for name, policy in parts.items() if policy is not None)
    return _root("eprints", NS_EPRINTS, "".join(children))


def oai_identifier_description(
    scheme: str, repositoryIdentifier: str, delimiter: str, sampleIdentifier: str
) -> bytes:
    """Describe how the repository's identifiers are built."""
    children = (
        _elements("scheme", scheme)
        + _elements("repositoryIdentifier", repositoryIdentifier)
        + _elements("delimiter", delimiter)
        + _elements("sampleIdentifier", sampleIdentifier)
    )
    return _root("oai-identifier", NS_OAI_IDENTIFIER, children)


def friends_description(baseURLs: Iterable[str]) -> bytes:
    """Point harvesters to other repositories."""
    return _root("friends", NS_FRIENDS, _elements("baseURL", baseURLs))


def set_description(text: str) -> bytes:
    """Give a set's description as an ``oai_dc`` container."""
    return write(Resource(descriptions=(Description(text),)))


def _policy(name: str, policy: Policy) -> str:
    if unknown := sorted(policy.keys() - {"text", "URL"}):
        raise ValueError(f"{name} takes the keys 'text' and 'URL', not {unknown}")
    return f"<{name}>{''.join(_elements(key, texts) for key, texts in policy.items())}</{name}>"


def _elements(name: str, texts: str | Iterable[str]) -> str:
    each = [texts] if isinstance(texts, str) else texts
    return "".join(f"<{name}>{escape(text)}</{name}>" for text in each)


def _root(name: str, namespace: str, children: str) -> bytes:
    return f'<{name} xmlns="{namespace}" {schema_location(namespace)}>{children}</{name}>'.encode()
