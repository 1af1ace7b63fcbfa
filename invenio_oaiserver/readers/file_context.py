"""What every reader shares while it reads one file: options, faults and notices."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, ParamSpec

from .events import Incoming, Notice, Skipped
from .limits import MAX_FIELD_SIZE, MAX_RECORD_SIZE
from .sample import Sample

P = ParamSpec("P")
Records = Iterator[Incoming | Skipped]

TOO_LARGE = f"larger than the limit of {MAX_RECORD_SIZE:,} bytes for a record"
_PLACES_NAMED = 3


@dataclass(frozen=True, slots=True)
class ReadOptions:
    """The options of an import that say how to read its files."""

    encoding: str | None = None  # --encoding
    id_field: str | None = None  # --id-field
    marc_flavour: Literal["marc21", "unimarc"] | None = None  # --marc-flavour
    # The mapping, each option as it was typed; `mapping.options` reads them.
    maps: tuple[str, ...] = ()  # --map
    adds: tuple[str, ...] = ()  # --add
    splits: tuple[str, ...] = ()  # --split
    skips: tuple[str, ...] = ()  # --skip


class BadRecordError(Exception):
    """One record cannot be used; the next one may be fine."""


class BadFileError(Exception):
    """The rest of the file cannot be read."""

    def __init__(self, reason: str, place: str | None = None) -> None:
        super().__init__(reason)
        self.place = place


class FileContext:
    """One file, while it is read."""

    def __init__(self, name: str, options: ReadOptions, sample: Sample | None = None) -> None:
        self.name = name
        self.sample = sample  # only while the file is looked at, not while it is imported
        self.options = options
        self.place = ""  # the position of the current record, as "line 4"
        self.accepted = 0
        self.may_be_empty = False
        self._notes: dict[str, tuple[int, list[str]]] = {}
        self._disproved = set[str]()

    @property
    def where(self) -> str:
        """The file's name and the position of the current record, for a message."""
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
        """The event for a bad record."""
        return Skipped(f"{self.name}, {place}: {reason}; skipped")

    def note_type(self, words: str) -> None:
        """Say what the file is taken for, as in "An XLSX workbook"."""
        if self.sample:
            self.sample.types[words] = None

    def note_row(self, headings: Sequence[str], cells: Sequence[str]) -> None:
        """Give a row of a table to whoever looks at the file."""
        if self.sample:
            self.sample.add_row(headings, cells)

    def note_file(self, remark: str) -> None:
        """Report something about the whole file, once."""
        self._notes.setdefault(remark, (0, []))

    def note_unless_disproved(self, remark: str) -> None:
        """Report something about the whole file, unless ``disprove`` is called with it."""
        if remark not in self._disproved:
            self.note_file(remark)

    def disprove(self, remark: str) -> None:
        """Take back a remark for good."""
        self._disproved.add(remark)
        self._notes.pop(remark, None)

    def note_record(self, remark: str) -> None:
        """Report something about the current record. Equal remarks are counted, not repeated."""
        count, places = self._notes.get(remark, (0, []))
        if places[-1:] != [self.place]:
            self._notes[remark] = (count + 1, [*places[:_PLACES_NAMED], self.place])

    def notices(self) -> Iterator[Notice]:
        """All remarks, each with the first records that it is about."""
        for remark, (count, places) in self._notes.items():
            named = ", ".join(places[:_PLACES_NAMED])
            more = f" and {count - _PLACES_NAMED:,} more" if count > _PLACES_NAMED else ""
            yield Notice(f"{self.name}{', ' if count else ''}{named}{more}: {remark}")


def check_field_sizes(values: Iterable[str]) -> None:
    """Refuse a record with a value that is past the limit."""
    if max(map(len, values), default=0) > MAX_FIELD_SIZE:
        raise BadRecordError(f"a field is longer than the limit of {MAX_FIELD_SIZE:,} characters")


def quoted(text: str) -> str:
    """Show a little of a file's text in a message, without its control characters."""
    return repr(text if len(text) <= 40 else f"{text[:40]}…")
