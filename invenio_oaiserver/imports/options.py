"""What an import is asked to do, and what it reports."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..backends.base import Backend
from ..core.syntax import is_uri
from ..errors import OAIServerError
from ..models import OAISet


@dataclass(frozen=True, slots=True)
class Upload:
    """A file that came through the admin. It is kept only until it has been imported."""

    path: str
    name: str  # the one that it had on the user's computer; never a path here


@dataclass(frozen=True, slots=True)
class ImportOptions:
    """The options of ``oaiserver import`` that are not about reading a file."""

    set_spec: str | None = None
    id_prefix: str | None = None
    full: bool = False
    strict: bool = False
    metadata_prefix: str | None = None
    remote_set: str | None = None
    # A source does not remember these:
    dry_run: bool = False
    allow_deletions: bool = False
    adopt: bool = False
    upload: Upload | None = None  # is read in place of the source's paths

    def prefix(self, backend: Backend) -> str:
        """The text that goes before a control number to make an identifier."""
        return self.id_prefix or backend.repository.settings.text("ID_PREFIX")

    def check(self, backend: Backend) -> None:
        """Raise OAIServerError for a prefix or a set that cannot be used."""
        if not is_uri((prefix := self.prefix(backend)) + "1"):
            raise OAIServerError(f"{prefix!r} cannot start a URI; try 'oai:example.org:'")
        if (spec := self.set_spec) is not None:
            OAISet(spec=spec)
            if spec in backend.repository.catalog().patterns:
                raise OAIServerError(
                    f"The set {spec!r} holds what its pattern matches; name another."
                )


@dataclass(slots=True)
class Summary:
    """What an import did, or would do."""

    added: int = 0
    changed: int = 0
    unchanged: int = 0
    deleted: int = 0
    skipped: int = 0
    repeated: int = 0
    private_fields: int = 0  # stored, but not served
    hidden: int = 0  # records that are stored, but not served
    not_public: int = 0  # drafts and private rows, which are not stored
    preview: Sequence[str] = ()  # of a dry run, as lines for people
    first_records: Sequence[tuple[str, bytes]] = ()  # of a dry run: identifiers, and oai_dc
    is_applied: bool = True
    is_read_whole: bool = True  # to the end of every file or list, perhaps with skipped records
    failure: str | None = None  # the first reason why not all that was asked for was done
    first_skipped: str | None = None  # the message about that record
    run: int | None = None  # its number in the history

    @property
    def problem(self) -> str | None:
        """What an operator should look into; None if all went well."""
        if self.failure or not self.skipped:
            return self.failure
        others = f" (and {self.skipped - 1:,} more)" if self.skipped > 1 else ""
        return f"{self.first_skipped}{others}"

    def __str__(self) -> str:
        names = ("added", "changed", "unchanged", "deleted", "skipped")
        counts = [f"{getattr(self, name):,} {name}" for name in names]
        counts += [f"{self.repeated:,} repeated"] if self.repeated else []
        return ("" if self.is_applied else "Not applied: ") + ", ".join(counts)


class Reporter:
    """Is told how an import goes. This one ignores it all."""

    def say(self, message: str) -> None:
        """Take a problem or a remark."""

    def skip(self, message: str, quietly: bool = False) -> None:
        """Take the reason why a record is skipped. A quiet one is summed up in a later remark."""
        if not quietly:
            self.say(message)

    def progress(self, done: int, total: int) -> None:
        """Take the bytes of the files, or the records of a remote list, that have been read."""
