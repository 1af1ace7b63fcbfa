"""Acting as a harvester who has not logged in, whoever started the work."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from flask import current_app, g


@contextmanager
def anonymously() -> Iterator[None]:
    """Hide the current user from a host's search class, fetchers and serializers.

    The ledger and its renditions are shared by all harvesters, so they may hold only what anyone
    may see.
    """
    stand_ins = _stand_ins()
    if not stand_ins:
        yield
        return
    replaced = {name: g.pop(name) for name in stand_ins if name in g}
    vars(g).update(stand_ins)
    try:
        yield
    finally:
        for name in stand_ins:
            g.pop(name, None)
        vars(g).update(replaced)


def _stand_ins() -> dict[str, Any]:
    stand_ins = {}
    if manager := getattr(current_app, "login_manager", None):
        stand_ins["_login_user"] = manager.anonymous_user()
    has_access = "invenio-access" in current_app.extensions
    if has_access or "identity" in g:
        stand_ins["identity"] = import_module("flask_principal").AnonymousIdentity()
    if has_access:
        stand_ins["identity"].provides.add(import_module("invenio_access.permissions").any_user)
    return stand_ins
