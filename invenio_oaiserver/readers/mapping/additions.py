"""The mapping's options on records that have no columns, such as MARC and XML."""

from dataclasses import fields

from ...core.set_specs import spec_of
from ...crosswalks.dublin_core.stored import ADDED_KEY
from ..events import Incoming
from ..file_context import BadFileError, FileContext, quoted
from .columns import MappedRow
from .options import ID, SET, mapping_of


def with_additions(incoming: Incoming, context: FileContext) -> Incoming:
    """A record with the values of ``--add``. Raises BadFileError if an option needs columns."""
    options = context.options
    if not (options.adds or options.maps or options.splits or options.skips):
        return incoming
    if isinstance(incoming, MappedRow):
        return incoming
    mapping = mapping_of(options)
    if mapping.skipped:  # to pass over this option would publish what was meant to be private
        raise BadFileError("has no columns, so --skip cannot tell which of its records are public")
    for template in mapping.additions:
        if template.field == ID or template.headings not in ([], ["id"]):
            raise BadFileError(
                f"has no columns, so --add {quoted(template.text)} cannot be used; only {{id}} can"
            )
    if options.maps or options.splits:
        context.note_file("has no columns, so --map and --split are not used")
    if incoming.deleted or not mapping.additions:
        return incoming
    values = [(t.field, t.filled(lambda _: incoming.control_number)) for t in mapping.additions]
    names = {spec_of(text): text for field, text in values if field == SET}
    added = [[field.name, text, field.language] for field, text in values if field != SET]
    kept = {each.name: getattr(incoming, each.name) for each in fields(Incoming)}
    kept["document"] = {**incoming.document, ADDED_KEY: added} if added else incoming.document
    kept["sets"] = (*incoming.sets, *names)
    return MappedRow(**kept, set_names=tuple(names.items()))
