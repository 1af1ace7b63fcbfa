"""Which of a resource's web addresses is its page, and which are its files.

Plain Dublin Core gives both as identifiers, so there the ending of an address tells them apart.
"""

import re
from collections.abc import Iterator

from .content_models.values import URI
from .elements import tidy
from .resource import Link, LinkKind, Resource
from .vocabularies.identifiers import uri_of

# Python's own table differs from one version and one machine to the next.
_MEDIA_TYPES = {
    ending: media_type
    for media_type, endings in {
        "application/epub+zip": "epub",
        "application/gzip": "gz tgz",
        "application/msword": "doc",
        "application/pdf": "pdf",
        "application/vnd.ms-excel": "xls",
        "application/vnd.oasis.opendocument.text": "odt",
        "application/vnd.openxmlformats-officedocument.presentationml.presentation": "pptx",
        "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet": "xlsx",
        "application/vnd.openxmlformats-officedocument.wordprocessingml.document": "docx",
        "application/zip": "zip",
        "audio/flac": "flac",
        "audio/mpeg": "mp3",
        "audio/wav": "wav",
        "image/gif": "gif",
        "image/jp2": "jp2",
        "image/jpeg": "jpg jpeg",
        "image/png": "png",
        "image/tiff": "tif tiff",
        "image/webp": "webp",
        "model/gltf-binary": "glb",
        "text/csv": "csv",
        "text/plain": "txt",
        "video/mp4": "mp4",
        "video/quicktime": "mov",
        "video/webm": "webm",
    }.items()
    for ending in endings.split()
}
_ENDING = re.compile(r"[^/]*//[^/?#]+/[^?#]*\.(\w{2,4})(?:[?#]|\Z)")
_PLAIN_ADDRESS = re.compile(r"https?://[\w.-]+(?:/[\w./~?=&:;,+@()-]*)?", re.ASCII)
_ADDRESS = re.compile(r"https?://[^/\s]\S*", re.IGNORECASE)


def web_address(text: str) -> str:
    """A text as an HTTP address that XML Schema takes; empty if it is none."""
    if _PLAIN_ADDRESS.fullmatch(text):
        return text
    if not _ADDRESS.fullmatch(text := tidy(text).replace(" ", "%20")):
        return ""
    return text if URI.allows(text) or URI.allows(text := URI.mend(text)) else ""


def media_type_of(address: str) -> str:
    """The media type that the ending of a file's address tells; empty if it tells none."""
    found = _ENDING.match(address)
    return _MEDIA_TYPES.get(found[1].lower(), "") if found else ""


def given_page(resource: Resource) -> str:
    """The address of a resource's own page, if its record gives one."""
    return next((link.url for link in _links(resource) if link.kind is LinkKind.PAGE), "")


def page_of(resource: Resource) -> str:
    """The same, or else the address at which its handle or DOI resolves."""
    resolvable = (each for each in resource.identifiers if each.scheme in ("handle", "doi"))
    addresses = (web_address(uri_of(each)) for each in resolvable if tidy(each.value))
    return given_page(resource) or next(addresses, "")


def files_of(resource: Resource) -> list[Link]:
    """A resource's files, each once, with its media type where that can be told."""
    found: dict[str, Link] = {}
    for link in _links(resource):
        if link.kind is LinkKind.FILE:
            media_type = link.media_type or media_type_of(link.url)
            found.setdefault(link.url, Link(link.url, link.kind, media_type=media_type))
    return list(found.values())


def thumbnail_of(resource: Resource) -> str:
    """The address of a small picture of a resource."""
    thumbnails = (link for link in resource.links if link.kind is LinkKind.THUMBNAIL)
    return next(filter(None, (web_address(link.url) for link in thumbnails)), "")


def _links(resource: Resource) -> Iterator[Link]:
    for link in resource.links:
        if address := web_address(link.url):
            yield link if address == link.url else Link(address, link.kind, "", "", link.media_type)
    for each in resource.identifiers:
        text = each.written or each.value
        if each.scheme == "doi":  # it may lead to a publisher's page, and not to this site's
            continue
        if text[:4].lower() == "http" and all(text != link.url for link in resource.links):
            is_file = each.scheme != "handle" and media_type_of(text)
            if address := web_address(text):
                yield Link(address, LinkKind.FILE if is_file else LinkKind.PAGE)
