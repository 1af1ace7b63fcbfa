"""From the columns of a table, or the keys of a JSON object, to the fields of a record."""

from .additions import with_additions
from .columns import Columns, MappedRow
from .objects import record_from_members, report_unused_keys

__all__ = ("Columns", "MappedRow", "record_from_members", "report_unused_keys", "with_additions")
