"""The ``mods`` format."""

from ..core.items import ExposedRecord
from ..crosswalks import mods
from .shared_resource import control_number, resource_for


def render(record: ExposedRecord) -> bytes | None:
    """Give an item as MODS."""
    resource = resource_for(record)
    return None if resource is None else mods.write(resource, control_number(record))
