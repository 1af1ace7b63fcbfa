"""Resumption tokens (section 3.5). A token holds the whole request, so the server holds nothing."""

import time
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from hmac import compare_digest
from typing import Any

import orjson
from flask import current_app
from itsdangerous import BadData, Signer, base64_decode, base64_encode
from marshmallow import Schema, ValidationError, fields, post_load

from .core.datestamps import SECOND, Day, datetime_to_datestamp, write_stamp
from .core.items import Position, Stamp
from .core.xmltext import sanitize_unicode

# With no secret key the signature is a checksum. A forged token is validated like a fresh request.
_PUBLIC_KEY = "invenio-oaiserver"
_ARGUMENT_NAMES = {"from_": "from", "with_deleted_data": "x-withDeletedData"}
_MAX_INTEGER = 2**62


@dataclass(frozen=True, slots=True)
class Token:
    """The content of a resumption token."""

    arguments: Mapping[str, str]  # of the harvest's first request
    position: Position
    cursor: int
    total: int
    page: int
    expires: Stamp

    def __str__(self) -> str:
        return _sign([getattr(self, name) for name in self.__slots__])


def spell(arguments: Mapping[str, Any]) -> dict[str, str]:
    """Turn validated arguments back into the names and texts of a request."""
    return {
        _ARGUMENT_NAMES.get(name, name): _text(value)
        for name, value in arguments.items()
        if value is not None
    }


def cursor_of(pagination: Any) -> int:
    """How many items came before a page, which may be one of Flask-SQLAlchemy's."""
    return int(getattr(pagination, "cursor", (pagination.page - 1) * pagination.per_page))


def next_token(pagination: Any, arguments: Mapping[str, Any]) -> Token | None:
    """The token for the page after this one, if there is one."""
    if not pagination.has_next:
        return None
    earlier = arguments.get("resumptionToken")
    lifetime = current_app.config["OAISERVER_RESUMPTION_TOKEN_EXPIRE_TIME"] * SECOND
    return Token(
        earlier.arguments if isinstance(earlier, Token) else spell(arguments),
        getattr(pagination, "position", ()),
        cursor_of(pagination) + pagination.per_page,
        pagination.total,
        pagination.next_num,
        (_now() + lifetime) // SECOND * SECOND + SECOND - 1,
    )


def serialize(pagination: Any, **kwargs: Any) -> str | None:
    """The text of the token that follows a page, given the request's validated arguments."""
    token = next_token(pagination, kwargs)
    return None if token is None else str(token)


def parse_token(text: str) -> Token:
    """Read a token, and raise ValidationError if it is damaged or has expired."""
    values = _unsign(text)
    match values:
        case [dict(arguments), list(position), int(), int(), int(), int()] if (
            _are_valid([*arguments, *arguments.values()], str)
            and _are_valid(position, int, str)
            and _are_valid(values[2:], int)
            and min(values[2:]) >= 0
        ):
            if (token := Token(*values)).expires >= _now():
                return token
            expiry = write_stamp(token.expires)
            raise ValidationError(f"The token expired at {expiry}; start the list again.")
    raise ValidationError("The token is damaged, or is not from this repository.")


class ResumptionToken(fields.Field):  # type: ignore[type-arg]
    """A field that loads a token's text as a :class:`Token`."""

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> Token:
        return parse_token(str(value))


class ResumptionTokenSchema(Schema):
    """A request that goes on with a list. ``load`` adds the arguments of its first request."""

    resumptionToken = ResumptionToken(required=True)

    def first_request(self, verb: str | None, arguments: Mapping[str, str]) -> dict[str, Any]:
        """Load the arguments that a token carries."""
        return dict(arguments)

    @post_load
    def _resume(self, data: dict[str, Any], **kwargs: Any) -> dict[str, Any]:
        return {**self.first_request(data.get("verb"), data["resumptionToken"].arguments), **data}


def _now() -> Stamp:
    """This machine's time, not the database's: tokens last far longer than they differ."""
    return time.time_ns() // 1000


def _sign(values: object) -> str:
    return _signer().sign(base64_encode(orjson.dumps(values))).decode()


def _unsign(text: str) -> Any:
    """What ``_sign`` was given, or None if it did not write this very text."""
    payload = text.rpartition(".")[0]
    # Signed again, as the signer's own check ignores a change to the last bits of base64.
    if not text.isascii() or not compare_digest(_signer().sign(payload), text.encode()):
        return None
    try:
        return orjson.loads(base64_decode(payload))
    except (BadData, orjson.JSONDecodeError):
        return None


def _signer() -> Signer:
    return _signer_with(current_app.secret_key or _PUBLIC_KEY)


@lru_cache(maxsize=8)
def _signer_with(secret: str | bytes) -> Signer:
    """A signer would otherwise derive its key from the secret at each use."""
    return Signer(Signer(secret, salt="oai-pmh-token").derive_key(), key_derivation="none")


def _text(value: Any) -> str:
    if isinstance(value, datetime):
        return datetime_to_datestamp(value, day_granularity=isinstance(value, Day))
    return str(value).lower() if isinstance(value, bool) else str(value)


def _are_valid(values: list[Any], *types: type) -> bool:
    return all(
        type(value) in types
        and (abs(value) <= _MAX_INTEGER if type(value) is int else value == sanitize_unicode(value))
        for value in values
    )
