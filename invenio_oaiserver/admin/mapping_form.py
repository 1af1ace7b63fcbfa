"""The form that says how an upload is read. It stands for the options of ``oaiserver import``."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from ..backends.base import Backend
from ..core.xmltext import sanitize_unicode
from ..crosswalks.dublin_core.names import folded
from ..errors import OAIServerError
from ..imports.job_folders import ImportJob
from ..imports.source import Source, check_name
from ..imports.sources import find_source
from ..readers.file_context import ReadOptions
from ..readers.mapping.options import ID, IGNORE, mapping_of
from ..readers.mapping.plan import Plan

_TEXTS = ("set_spec", "id_prefix", "id_field", "marc_flavour")
_SWITCHES = ("full", "allow_deletions", "adopt")
_LISTS = ("maps", "adds", "splits", "skips")
_SEVERAL = " + "  # between the fields of a column that has more than one
_EMPTY_CELL = "(empty)"
_SPARE_ADDITIONS = 2
_MOST_ADDITIONS = 100


@dataclass(slots=True)
class ColumnRow:
    """A column, and what the form says about it."""

    position: int
    heading: str
    values: list[str]
    is_flag: bool  # the system that wrote the file says in it whether a row is public
    field: str  # empty if it is not served
    split: str  # a key of `SEPARATORS`, or the like
    private_if: str  # values, parted by semicolons


def given_by(source: Source) -> dict[str, Any]:
    """Give the options that the form shows, such that ``Source.changed`` replaces each."""
    values = {**source.to_json()["options"], **source.to_json()["reading"]}
    return {
        **{name: values[name] or "" for name in (*_TEXTS, "encoding")},
        **{name: list(values[name]) or [""] for name in _LISTS},
        "full": values["full"],
    }


def unserved_columns(job: ImportJob) -> list[str]:
    """Give the headings of the columns that a job's mapping leaves out."""
    form = MappingForm(job)
    filled_in = {key for each in form.plan.mapping.additions for key in each.headings}
    return [
        row.heading
        for row in form.columns
        if not (row.field or row.position in form.plan.id_positions)
        and folded(row.heading) not in filled_in
    ]


class MappingForm:
    """Shows a job's options, and takes new ones."""

    def __init__(self, job: ImportJob) -> None:
        self._job, self._reading = job, Source().changed(job.given).reading
        self.plan = Plan(job.inspection["headings"], self._reading)
        self.unmapped = Plan(job.inspection["headings"], ReadOptions())
        self.source = job.source
        self.values = {name: job.given.get(name, "") for name in (*_TEXTS, *_SWITCHES)}
        self.id_position = next(iter(self.plan.id_positions), None)
        self.columns = list(self._columns())
        self.additions = [_addition(text) for text in self._reading.adds]
        self.additions += [("", "")] * _SPARE_ADDITIONS

    def take(self, sent: Mapping[str, str]) -> None:
        """Take the values that were sent, in place of the job's."""

        def text(name: str) -> str:
            return " ".join(sanitize_unicode(sent.get(name, "")).split())

        self.source = self.source if self._job.is_update else text("source")
        self.values = {name: text(name) for name in _TEXTS}
        self.values |= {name: name in sent for name in _SWITCHES}
        positions = {str(row.position): row.position for row in self.columns}
        self.id_position = positions.get(text("id_column"))
        for row in filter(lambda row: not row.is_flag, self.columns):
            row.field, row.private_if = text(f"field-{row.position}"), text(f"skip-{row.position}")
            row.split = sanitize_unicode(sent.get(f"split-{row.position}", ""))
        numbers = (n for n in range(_MOST_ADDITIONS) if f"add-{n}" in sent)
        self.additions = [(text(f"add-field-{n}"), text(f"add-{n}")) for n in numbers]

    def given(self, backend: Backend) -> dict[str, Any]:
        """Give the options that the form stands for, or raise OAIServerError."""
        if any(text and not field for field, text in self.additions):
            raise OAIServerError("Choose a field for each value that every record is to get.")
        for row in self.columns:
            if "=" in row.heading and (row.split or row.private_if):
                raise OAIServerError(
                    f"The column {row.heading!r} can be neither split nor make rows private, as its"
                    " heading has a “=”. Rename it in the file."
                )
        if self.values["marc_flavour"] not in ("", "marc21", "unimarc"):
            raise OAIServerError("Choose MARC 21 or UNIMARC as the kind of MARC.")
        lists = {
            "maps": list(self._maps()),
            "splits": list(self._splits()),
            "skips": list(self._skips()),
            "adds": [f"{field}={text}" for field, text in self.additions if text],
        }
        given = {**self._job.given, **self.values, **{n: v or [""] for n, v in lists.items()}}
        if self.columns:
            is_made = any(field == ID.name and text for field, text in self.additions)
            is_usual = is_made or self.id_position in (None, *self.unmapped.id_positions[:1])
            given["id_field"] = "" if is_usual else self.plan.headings[self.id_position or 0]
        self._check_name()
        source = Source(self.source).changed(given)
        source.check(backend)
        plan = Plan(self.plan.headings, source.reading)
        if self.columns and not (plan.id_positions or plan.id_template):
            raise OAIServerError("Choose the column that identifies a record.")
        if self.columns and not plan.is_complete:
            raise OAIServerError("Choose a field for at least one column, such as the title.")
        return given

    def _check_name(self) -> None:
        if self.source and not self._job.is_update:
            check_name(self.source)
            if find_source(self.source):
                raise OAIServerError(
                    f"There is a source {self.source!r} already. Choose another name for a new one."
                )

    def _columns(self) -> Iterator[ColumnRow]:
        plan = self.plan
        for position, key in enumerate(plan.keys):
            if key and plan.keys.index(key) == position:  # columns of one heading are mapped as one
                skipped = plan.mapping.skipped.get(key, {}).values()
                separators = plan.mapping.column_separators.get(key)
                yield ColumnRow(
                    position,
                    plan.headings[position],
                    self._job.inspection["values"][position],
                    key in plan.system.flags,
                    _field_of(plan, position),
                    "" if separators is None else "=" + "".join(separators).replace("\n", "\\n"),
                    "; ".join(text.partition("=")[2] or _EMPTY_CELL for text in skipped),
                )

    def _maps(self) -> Iterator[str]:
        """Only what differs from the usual is named, as a later file must have each such column."""
        for row in self.columns:
            if not row.is_flag and row.field != _field_of(self.unmapped, row.position):
                for field in row.field.split(_SEVERAL):
                    yield f"{row.heading}={field or IGNORE.name}"

    def _splits(self) -> Iterator[str]:
        plain = ReadOptions()
        for text in self._reading.splits:  # those for every column can only be set by command
            if mapping_of(replace(plain, splits=(text,))).separators:
                yield text
        yield from (row.heading + row.split for row in self.columns if row.field and row.split)

    def _skips(self) -> Iterator[str]:
        for row in self.columns:
            for value in filter(None, map(str.strip, row.private_if.split(";"))):
                yield f"{row.heading}={'' if value == _EMPTY_CELL else value}"


def _field_of(plan: Plan, position: int) -> str:
    fields = (column.field for column in plan.columns if column.position == position)
    return _SEVERAL.join(f"{name}[{language}]" if language else name for name, language in fields)


def _addition(text: str) -> tuple[str, str]:
    field, _, value = text.partition("=")
    return field.strip(), value
