"""What every reader shares while it reads one file: options, faults and notices."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Literal, ParamSpec

from .events import Incoming, Notice, Skipped
from .limits import MAX_FIELD_SIZE, MAX_RECORD_SIZE

P = ParamSpec("P")
Records = Iterator[Incoming | Skipped]

TOO_LARGE = f"larger than the limit of {MAX_RECORD_SIZE:,} bytes for a record"
_PLACES_NAMED = 3


@dataclass(frozen=True, slots=True)
class ReadOptions:
    """Answers to what a file leaves open."""

    encoding: str | None = None  # --encoding
    id_field: str | None = None  # --id-field
    marc_flavour: Literal["marc21", "unimarc"] | None = None  # --marc-flavour


class BadRecordError(Exception):
    """One record cannot be used; the next one may be fine."""


class BadFileError(Exception):
    """The rest of the file cannot be read."""

    def __init__(self, reason: str, place: str | None = None) -> None:
        super().__init__(reason)
        self.place = place


class FileContext:
    """One file, while it is read."""

    def __init__(self, name: str, options: ReadOptions) -> None:
        self.name = name
        self.options = options
        self.place = ""  # of the record in hand
        self.accepted = 0
        self.may_be_empty = False
        self._notes: dict[str, tuple[int, list[str]]] = {}

    @property
    def where(self) -> str:
        return f"{self.name}, {self.place}"

    def attempt(
        self, place: str, build: Callable[P, Incoming], *args: P.args, **kwargs: P.kwargs
    ) -> Incoming | Skipped:
        """Build the record at this place, or say why it is skipped."""
        self.place = place
        try:
            incoming = build(*args, **kwargs)
        except BadRecordError as error:
            return self.skip(place, str(error))
        self.accepted += 1
        return incoming

    def skip(self, place: str, reason: str) -> Skipped:
        return Skipped(f"{self.name}, {place}: {reason}; skipped")

    def note_file(self, remark: str) -> None:
        self._notes.setdefault(remark, (0, []))

    def note_record(self, remark: str) -> None:
        """Count the record in hand among those of which this is true."""
        count, places = self._notes.get(remark, (0, []))
        if places[-1:] != [self.place]:
            self._notes[remark] = (count + 1, [*places[:_PLACES_NAMED], self.place])

    def notices(self) -> Iterator[Notice]:
        for remark, (count, places) in self._notes.items():
            named = ", ".join(places[:_PLACES_NAMED])
            more = f" and {count - _PLACES_NAMED:,} more" if count > _PLACES_NAMED else ""
            yield Notice(f"{self.name}{', ' if count else ''}{named}{more}: {remark}")


def check_field_sizes(values: Iterable[str]) -> None:
    if max(map(len, values), default=0) > MAX_FIELD_SIZE:
        raise BadRecordError(f"a field is longer than the limit of {MAX_FIELD_SIZE:,} characters")


def quoted(text: str) -> str:
    """Show a little of a file's text in a message, without its control characters."""
    return repr(text if len(text) <= 40 else f"{text[:40]}…")
