"""A JSON object in no shape that we know, read like a row of a table: its keys are the headings."""

import re
from collections.abc import Iterator, Sequence
from typing import Any
from weakref import WeakKeyDictionary

from ..file_context import BadRecordError, FileContext, check_field_sizes, quoted
from ..text import without_nul
from .columns import Columns, MappedRow
from .plan import Plan
from .refusal import needs_mapping
from .warnings import listed, report_unused

_SHAPES_KEPT = 256
_UNUSED_KEPT = 100

_Shape = tuple[Plan, Columns, set[int]]  # with the positions that must hold text


class _Objects:
    """What is known about the objects of one file. Objects with the same keys share a plan."""

    def __init__(self) -> None:
        self.shapes: dict[tuple[str, ...], _Shape] = {}
        self.unused: dict[str, None] = {}


_files: WeakKeyDictionary[FileContext, _Objects] = WeakKeyDictionary()


def record_from_members(members: Sequence[tuple[str, Any]], context: FileContext) -> MappedRow:
    """The record of an object's keys and values. Numbers are text, and arrays plain lists."""
    plan, columns, read = _shape(tuple(key for key, _ in members), context)
    cells = [
        list(_texts(content, key, position in read, context))
        for position, (key, content) in enumerate(members)
    ]
    if context.sample:
        texts = ("; ".join(cell) for cell in cells)
        context.sample.add_object(dict(zip(plan.headings, texts, strict=True)))
    check_field_sizes(text for position in read for text in cells[position])
    if plan.is_complete:
        return columns.record(cells)
    keys = listed(plan.headings) or "none"
    if plan.id_positions:
        lack = f"it has no Dublin Core field, such as title (it has {keys})"
    else:
        lack = (
            f"it has no {quoted(context.options.id_field or 'id')}; name the field that identifies "
            f"a record with --id-field (it has {keys})"
        )
    if context.accepted or not members or context.place.partition(" (")[0] != "record 1":
        raise BadRecordError(lack)
    guess = needs_mapping(plan, [[" ".join(cell) for cell in cells]], context, "field")
    context.note_file(str(guess))
    raise BadRecordError(lack)


def report_unused_keys(context: FileContext) -> None:
    """Name the keys that were not served. Call it at the end of the file."""
    if objects := _files.pop(context, None):
        report_unused(list(objects.unused), context, "fields")


def _shape(keys: tuple[str, ...], context: FileContext) -> _Shape:
    objects = _files.setdefault(context, _Objects())
    if keys not in objects.shapes:
        if len(objects.shapes) >= _SHAPES_KEPT:
            objects.shapes.clear()
        plan = Plan(keys, context.options)
        read = {*plan.id_positions, *(column.position for column in plan.columns)}
        objects.shapes[keys] = plan, Columns(plan, context), read
        for position in plan.unused()[: max(_UNUSED_KEPT - len(objects.unused), 0)]:
            objects.unused[keys[position][:50]] = None
        for key, option in plan.mapping.named_headings().items():
            remark = f"no record has the field {quoted(key)}, which {option} names"
            (context.disprove if key in plan.keys else context.note_unless_disproved)(remark)
    return objects.shapes[keys]


def _texts(content: object, key: str, is_served: bool, context: FileContext) -> Iterator[str]:
    for value in content if type(content) is list else [content]:
        if isinstance(value, str):
            if not value.isascii() and re.search("[\ud800-\udfff]", value):
                if is_served:
                    raise BadRecordError(
                        f"{quoted(key)} holds half of a surrogate pair, which is no character"
                    )
            else:
                yield without_nul(value, context) if is_served else value.replace("\x00", "")
        elif is_served and value is not None:
            raise BadRecordError(f"{quoted(key)} holds something other than text or a number")
        elif isinstance(value, bool):
            yield str(value).lower()
