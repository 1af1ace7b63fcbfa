"""A source: the files or the endpoint that records come from, with the options that read them."""

import os
import re
import shlex
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any, Self

from ..backends.base import Backend
from ..core.syntax import is_prefix
from ..errors import OAIServerError
from ..readers.file_context import ReadOptions
from .options import ImportOptions
from .ownership import DEFAULT_SOURCE
from .tables import MAX_SOURCE_NAME_LENGTH

STANDARD_INPUT = "-"

_NAME = re.compile(rf"[A-Za-z0-9][A-Za-z0-9._-]{{0,{MAX_SOURCE_NAME_LENGTH - 1}}}")
_URL = re.compile(r"https?://", re.IGNORECASE)
_UNITS = {"w": 7 * 86400, "d": 86400, "h": 3600, "m": 60, "s": 1}
_REPEATABLE = ("skip", "map", "add", "split")
_FOR_ONE_RUN = ("dry_run", "allow_deletions", "adopt", "upload")


@dataclass(frozen=True, slots=True)
class Source:
    """A source's definition. The default source's lasts for one import."""

    name: str = DEFAULT_SOURCE
    locations: tuple[str, ...] = ()  # paths, or one base URL; none if its files are uploaded
    every: int | None = None  # seconds from the start of one run to the next
    options: ImportOptions = field(default_factory=ImportOptions)
    reading: ReadOptions = field(default_factory=ReadOptions)

    @property
    def is_endpoint(self) -> bool:
        return any(map(_URL.match, self.locations))

    @property
    def takes_uploads(self) -> bool:
        """Whether it names no URL or path, so that a run needs a file from the user."""
        return self.locations in ((), (STANDARD_INPUT,))

    def changed(self, given: Mapping[str, Any]) -> Self:
        """Apply ``locations``, ``every`` (as text) and options, each by the name of its field.

        None and () leave a value as it is. An empty text, alone or in a tuple, removes it.
        """
        given = {name: value for name, value in given.items() if value not in (None, ())}
        locations, every = tuple(given.get("locations", self.locations)), given.get("every")
        if self.name != DEFAULT_SOURCE:
            locations = tuple(map(_absolute, locations))
        return replace(
            self,
            locations=locations,
            every=self.every if every is None else _seconds(every),
            options=_changed(self.options, given),
            reading=_changed(self.reading, given),
        )

    def check(self, backend: Backend) -> None:
        """Raise OAIServerError if the parts do not go together."""
        self.options.check(backend)
        options, is_named = self.options, self.name != DEFAULT_SOURCE
        if self.is_endpoint:
            self._check_endpoint()
        elif options.metadata_prefix or options.remote_set:
            raise OAIServerError("--metadata-prefix and --remote-set are for an endpoint's URL.")
        if not is_named and (self.every or options.adopt):
            raise OAIServerError("--every and --adopt need --source NAME.")
        if self.every and STANDARD_INPUT in self.locations:
            raise OAIServerError("Standard input cannot be read on a schedule; name a file.")
        if self.every and not self.locations:
            raise OAIServerError("Uploaded files cannot be read on a schedule; name a file.")
        if options.upload and not self.takes_uploads:
            raise OAIServerError(
                f"The source {self.name!r} reads a URL or a path on the server, so it takes no"
                " upload. Choose another name, or change it with `oaiserver sources edit`."
            )

    def warnings_after(self, earlier: "Source") -> Iterator[str]:
        """Yield the consequences of a changed definition that are easy to overlook."""
        for option in _REPEATABLE:
            now, before = (getattr(each.reading, f"{option}s") for each in (self, earlier))
            if dropped := [f"--{option} {shlex.quote(text)}" for text in before if text not in now]:
                effect = ", so such rows become public" if option == "skip" else ""
                yield (
                    f"Warning: the source {self.name!r} no longer has {' '.join(dropped)}{effect}."
                    f" To keep a remembered --{option}, give it again beside the new ones."
                )
        is_same_prefix = self.options.id_prefix == earlier.options.id_prefix
        if not is_same_prefix or self.reading.id_field != earlier.reading.id_field:
            yield (
                f"Warning: the records of {self.name!r} get new identifiers, and are served twice"
                f" until `oaiserver sources run {self.name} --full --allow-deletions`."
            )

    def to_json(self) -> dict[str, Any]:
        """Give what a named source remembers."""
        remembered = asdict(self)
        del remembered["name"]
        for name in _FOR_ONE_RUN:
            del remembered["options"][name]
        return remembered

    @classmethod
    def from_json(cls, name: str, remembered: Mapping[str, Any]) -> Self:
        """Read a value of ``to_json``."""
        options = _changed(ImportOptions(), remembered["options"])
        reading = _changed(ReadOptions(), remembered["reading"])
        return cls(name, tuple(remembered["locations"]), remembered["every"], options, reading)

    def _check_endpoint(self) -> None:
        # Not at the top: the periodic task imports this module, and needs no HTTP client.
        from ..core.http_client import HttpClient

        if len(self.locations) > 1:
            raise OAIServerError("An endpoint is a source by itself; give one URL and no files.")
        HttpClient(self.locations[0]).close()
        if self.name == DEFAULT_SOURCE and not self.options.dry_run:
            raise OAIServerError(
                "Add --source NAME: it remembers the date from which to ask the endpoint next time."
            )
        if (prefix := self.options.metadata_prefix) and not is_prefix(prefix):
            raise OAIServerError(f"{prefix!r} is not a legal metadata prefix; try oai_dc.")


def check_name(name: str) -> None:
    """Raise OAIServerError for a name that a source cannot have."""
    if not _NAME.fullmatch(name):
        raise OAIServerError(
            f"{name!r} cannot name a source: use up to {MAX_SOURCE_NAME_LENGTH} of A-Z, a-z, 0-9"
            " and ._-, starting with a letter or a digit."
        )


def write_interval(seconds: int) -> str:
    """Write an interval as ``--every`` takes it."""
    return next(f"{seconds // size}{unit}" for unit, size in _UNITS.items() if seconds % size == 0)


def _seconds(interval: str) -> int | None:
    if not interval:
        return None
    match = re.fullmatch(r"([1-9][0-9]{0,5}) ?([wdhms])", interval.strip())
    if match is None:
        raise OAIServerError(
            f"--every {interval!r}: give a whole number and one of s, m, h, d or w, such as 1d."
        )
    return int(match[1]) * _UNITS[match[2]]


def _absolute(location: str) -> str:
    """A symbolic link is not resolved, as it may point to a newer export at the next run."""
    if not location:
        raise OAIServerError("A path is empty.")
    is_path = location != STANDARD_INPUT and not _URL.match(location)
    return os.path.abspath(location) if is_path else location


def _changed(options: Any, given: Mapping[str, Any]) -> Any:
    defaults, changes = type(options)(), {}
    for name in {each.name for each in fields(options)} & given.keys():
        value = tuple(given[name]) if isinstance(given[name], list) else given[name]
        changes[name] = getattr(defaults, name) if value in ("", ("",)) else value
    return replace(options, **changes)
