"""What the pages show of an import's dry run or of its result."""

from collections.abc import Iterator
from typing import Any

from ..imports.history.runs import run_messages
from ..imports.job_folders import ImportJob, Stage
from ..views.xml_display import Display, read_xml
from .mapping_form import unserved_columns
from .wording import for_the_form, is_about_unused_columns

_MAY_PUBLISH = ("looks like a visibility flag", "matches no row", "which --skip names")


class Report:
    """A job's report, as ``report`` in a template. Its items are the fields of ``Summary``."""

    def __init__(self, job: ImportJob) -> None:
        self._job, self._values = job, job.report
        self._worded = for_the_form if job.file_name else str

    def __getitem__(self, name: str) -> Any:
        return self._values[name]

    @property
    def problem(self) -> str:
        """Why not all that was asked for was done, or would be."""
        return self._worded(self._job.error or self._values.get("failure") or "")

    @property
    def can_import(self) -> bool:
        """Whether a previewed file has records that an import would take.

        A failure although all was read means that the run is refused as a whole.
        """
        values = self._values
        if self._job.stage != Stage.CHECKED:
            return False
        is_refused = values["failure"] and values["is_read_whole"] and not values["skipped"]
        counts = (values[name] for name in ("added", "changed", "unchanged", "deleted"))
        return any(counts) and not is_refused

    @property
    def skipped_first(self) -> list[str]:
        """The messages about the first skipped records."""
        return [self._shortened(message) for message in self._values["skips"]]

    @property
    def warnings(self) -> list[str]:
        """The remarks that are about publishing or doubling records."""
        return [self._shortened(each) for each in self._remarks() if _is_warning(each)]

    @property
    def notes(self) -> list[str]:
        """The other remarks."""
        return [self._shortened(each) for each in self._remarks() if not _is_warning(each)]

    @property
    def records(self) -> list[tuple[str, Display | None]]:
        """The first records' identifiers, each with its ``oai_dc``."""
        first = self._values["first_records"]
        return [(name, read_xml(xml.encode()) if xml else None) for name, xml in first]

    @property
    def unserved_columns(self) -> list[str]:
        """The columns that no harvester sees."""
        return unserved_columns(self._job) if self._job.inspection else []

    def _remarks(self) -> Iterator[str]:
        for message in self._values["remarks"]:
            is_shown = self._job.inspection and is_about_unused_columns(message)
            if message != self._values["failure"] and not is_shown:
                yield message

    def _shortened(self, message: str) -> str:
        for start in (f"{self._job.file_name}, ", f"{self._job.file_name}: ", "Warning: "):
            message = message.removeprefix(start)
        return self._worded(message)


def _is_warning(message: str) -> bool:
    return message.startswith("Warning:") or any(words in message for words in _MAY_PUBLISH)


def skipped_rows(job: ImportJob) -> Iterator[tuple[str, str, str]]:
    """Yield the file, the place and the reason of each record that a job skipped."""
    for message in run_messages(job.report["run"], skipped_only=True):
        name = job.file_name if job.file_name and message.text.startswith(job.file_name) else ""
        place, colon, reason = message.text.removeprefix(name).partition(": ")
        if not colon:
            place, reason = "", place
        reason = reason.removesuffix("; skipped")
        yield name, place.lstrip(",/ "), for_the_form(reason) if name else reason
