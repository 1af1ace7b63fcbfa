"""Stylesheets: compiled once, kept off the network, and known by their content."""

import re
from collections.abc import Callable, Iterable, Mapping
from hashlib import sha256
from os import PathLike
from pathlib import Path
from threading import Lock
from urllib.parse import unquote, urlsplit

from lxml import etree

from ..core.items import ExposedRecord
from ..errors import SettingError
from .base import Render
from .containers import container

Tree = Callable[[ExposedRecord], etree._Element | None]
"""Gives what a stylesheet reads of an item, or ``None`` if the item lacks that."""

_XSL = "{http://www.w3.org/1999/XSL/Transform}"
_LOOKUP = re.compile(r"""\bdocument\(\s*(?:'([^']+)'|"([^"]+)")\s*\)""")
_READ_FILES_ONLY = etree.XSLTAccessControl(
    read_network=False, write_network=False, write_file=False, create_dir=False
)


class Stylesheet:
    """A compiled XSLT 1.0 file, which any thread may use."""

    def __init__(self, path: Path) -> None:
        self._files: dict[Path, bytes] = {}
        self._lock = Lock()  # an XSLT object has one error log and one name table for all callers
        root = self._read_module(path)
        try:
            self._xslt = etree.XSLT(root, access_control=_READ_FILES_ONLY)
        except etree.XSLTParseError as error:
            raise _not_xslt(path, error.error_log) from error
        if faults := self._xslt.error_log.filter_from_errors():
            raise _not_xslt(path, faults)  # libxslt compiles past an unknown instruction
        self.digest = sha256(b"\0".join(self._files.values())).hexdigest()

    def __call__(self, root: etree._Element) -> bytes | None:
        """Transform a document; a result with no element is ``None``."""
        with self._lock:
            result = self._xslt(root).getroot()
            if result is None:
                return None
            return etree.tostring(result, encoding="utf-8", with_tail=False)

    def is_current(self) -> bool:
        """Say whether its files still hold what was compiled."""
        return all(path.is_file() and path.read_bytes() == was for path, was in self._files.items())

    def _read(self, path: Path) -> bytes:
        try:
            self._files[path] = path.read_bytes()
        except OSError as error:
            raise SettingError(f"cannot read {path} ({error.strerror}); check the path") from error
        return self._files[path]

    def _read_module(self, path: Path) -> etree._Element:
        """Parse a stylesheet, and note each file that it imports, includes or consults."""
        parser = etree.XMLParser(resolve_entities="internal", no_network=True)
        try:
            root = etree.fromstring(self._read(path), parser, base_url=path.as_uri())
        except etree.XMLSyntaxError as error:
            raise SettingError(
                f"the stylesheet {path} is not well-formed XML ({error.msg}); correct it"
            ) from error
        for link in root.iterchildren(f"{_XSL}import", f"{_XSL}include"):
            if (module := _beside(path, link.get("href", ""))) not in self._files:
                self._read_module(module)
        for expression in root.xpath("//@*"):
            for single, double in _LOOKUP.findall(expression):
                self._read(_beside(path, single or double))
        return root


def _not_xslt(path: Path, log: Iterable[etree._LogEntry]) -> SettingError:
    causes = "; ".join(dict.fromkeys(entry.message for entry in log))
    return SettingError(f"the stylesheet {path} is not correct XSLT 1.0 ({causes}); correct it")


def _beside(path: Path, href: str) -> Path:
    address = urlsplit(href)
    if address.netloc or address.scheme not in ("", "file"):
        raise SettingError(
            f"the stylesheet {path} reads {href}, but a stylesheet cannot use the network; "
            "save that file beside it and refer to the copy"
        )
    return (path.parent / unquote(address.path)).resolve()


def path_of(filename: object) -> Path:
    """Give the whole path of a stylesheet that a setting names."""
    if not isinstance(filename, str | PathLike):
        raise SettingError(f"{filename!r} is no file name; give the path of a stylesheet")
    return Path(filename).resolve()


_compiled: dict[Path, Stylesheet] = {}


def stylesheet(filename: str | PathLike[str]) -> Stylesheet:
    """Give the stylesheet in a file, compiling it only if it is new or has changed."""
    path = path_of(filename)
    if path not in _compiled or not _compiled[path].is_current():
        _compiled[path] = Stylesheet(path)
    return _compiled[path]


def xslt_render(filename: str | PathLike[str], tree: Tree, schemas: Mapping[str, str]) -> Render:
    """Give the function that applies a stylesheet to each item's ``tree``."""
    transform = stylesheet(filename)

    def render(record: ExposedRecord) -> bytes | None:
        root = tree(record)
        xml = None if root is None else transform(root)
        return None if xml is None else container(xml, schemas)

    return render
