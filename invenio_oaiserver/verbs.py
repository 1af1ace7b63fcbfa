"""The arguments of each verb (section 4), as marshmallow schemas."""

from collections.abc import Callable, Mapping
from datetime import datetime
from functools import cache
from typing import Any

from flask import request as current_request
from marshmallow import EXCLUDE, Schema, ValidationError, fields, validates_schema

from .core.datestamps import DAYS, Day, last_instant, parse_datestamp, to_stamp
from .core.syntax import is_prefix, is_spec, is_uri
from .errors import ProtocolError
from .proxies import current_oaiserver
from .resumption_token import ResumptionTokenSchema

VERBS = (
    "Identify",
    "ListMetadataFormats",
    "ListSets",
    "GetRecord",
    "ListIdentifiers",
    "ListRecords",
)
_DELETED_DATA = "x-withDeletedData"
_ERRORS: dict[str, Any] = {"required": "This argument is required."}


class _UnknownFormatMessage(str):
    """A validation message that carries its own OAI error code."""

    code = "cannotDisseminateFormat"


def _setting(name: str) -> Any:
    return current_oaiserver.repository.settings[name]


def _legal(what: str, is_legal: Callable[[str], bool]) -> Callable[[str], None]:
    def validate(value: str) -> None:
        if not is_legal(value):
            raise ValidationError(f"{value!r:.100} is not a legal {what}.")

    return validate


def validate_metadata_prefix(value: str, **kwargs: Any) -> None:
    """Raise ValidationError unless the repository has a format with this prefix."""
    _legal("metadata prefix", is_prefix)(value)
    is_configured = value in _setting("METADATA_FORMATS")  # spares most requests a query
    if not is_configured and value not in current_oaiserver.repository.formats():
        raise ValidationError(
            _UnknownFormatMessage(f"The repository has no format {value!r:.100}.")
        )


def _validate_deleted_data(value: bool) -> None:
    if not _setting("ALLOW_DELETED_DATA"):
        raise ValidationError("This repository does not take this argument.")


class DateTime(fields.Field):  # type: ignore[type-arg]
    """A field for a datestamp, with or without a time, in the protocol's spelling and no other."""

    def __init__(self, format: str | None = None, **kwargs: Any) -> None:
        super().__init__(**kwargs)

    @staticmethod
    def from_iso_permissive(datestring: str, use_dateutil: bool = True) -> datetime:
        """Read a datestamp, or a bare date as its midnight, in UTC."""
        return parse_datestamp(datestring)

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> datetime:
        try:
            return self.from_iso_permissive(str(value))
        except ValueError as error:
            raise ValidationError(f"{value!r:.100} is no datestamp: {error}.") from error


def _date_problems(data: Mapping[str, Any]) -> dict[str, list[str]]:
    start, end = data.get("from_"), data.get("until")
    problems = {
        name: [f"This repository's granularity is {DAYS}; leave out the time."]
        for name, value in (("from", start), ("until", end))
        if value and not isinstance(value, Day) and _setting("GRANULARITY") == DAYS
    }
    if start and end:
        if isinstance(start, Day) != isinstance(end, Day) and not _setting("MIXED_GRANULARITY"):
            problems.setdefault("until", []).append("It must have the granularity of 'from'.")
        if to_stamp(start) > last_instant(end):
            problems.setdefault("from", []).append("It must not be later than 'until'.")
    return problems


def _argument_problems(schema: Schema, given: Any) -> dict[str, list[str]]:
    known = {field.data_key or name for name, field in schema.fields.items()}
    problems = {}
    for name in given:
        values = given.getlist(name) if hasattr(given, "getlist") else [given[name]]
        if name not in known:
            problems[name] = ["This request does not take this argument."]
        elif len(values) > 1:
            problems[name] = ["This argument may be given only once."]
        elif values == [""]:
            problems[name] = ["This argument has no value."]
    return problems


def check_extra_params_in_request(schema: Schema) -> None:
    """Raise ValidationError if the current request has an unknown, repeated or empty argument."""
    if problems := _argument_problems(schema, current_request.values):
        raise ValidationError(problems)


class OAISchema(Schema):
    """What the verbs have in common. On its own it refuses every verb."""

    class Meta:
        unknown = EXCLUDE  # `load` reports them, with the repeated and the empty ones

    verb = fields.String(required=True, error_messages=_ERRORS)

    def load(self, data: Any, **kwargs: Any) -> Any:
        """Validate a request's arguments, and report all that is wrong with them at once."""
        problems = _argument_problems(self, data)
        try:
            loaded = super().load({k: data[k] for k in data if k not in problems}, **kwargs)
        except ValidationError as error:
            messages = {**error.messages_dict, **problems}
            raise ValidationError(messages, valid_data=error.valid_data) from None
        if problems:
            raise ValidationError(problems, valid_data=loaded)
        return loaded

    def validate(self, data: Any, **kwargs: Any) -> dict[str, list[str]]:
        """Give the problems of raw arguments; of loaded ones, check ``from`` against ``until``."""
        if any(isinstance(data.get(name), datetime) for name in ("from_", "until")):
            self.validate_verb_and_dates(data)
            return {}
        try:
            self.load(data, **kwargs)
        except ValidationError as error:
            return error.messages_dict
        return {}

    @validates_schema(skip_on_field_errors=False)
    def validate_verb_and_dates(self, data: Mapping[str, Any], **kwargs: Any) -> None:
        """Raise ValidationError for another schema's verb, and for dates that do not fit."""
        problems = _date_problems(data)
        if data.get("verb", type(self).__name__) != type(self).__name__:
            problems["verb"] = [f"{data['verb']!r:.100} is not one of {', '.join(VERBS)}."]
        if problems:
            raise ValidationError(problems)


def _identifier(required: bool) -> fields.String:
    validate = _legal("identifier", is_uri)
    return fields.String(required=required, validate=validate, error_messages=_ERRORS)


def _prefix() -> fields.String:
    return fields.String(required=True, validate=validate_metadata_prefix, error_messages=_ERRORS)


def _deleted_data() -> fields.Boolean:
    return fields.Boolean(
        data_key=_DELETED_DATA, truthy={"true"}, falsy={"false"}, validate=_validate_deleted_data
    )


class Verbs:
    """The schemas of first requests."""

    class GetMetadata(OAISchema):
        """An identifier and a format. It is no verb of the protocol."""

        identifier = _identifier(required=True)
        metadataPrefix = _prefix()

    class GetRecord(GetMetadata):
        """Section 4.1."""

        with_deleted_data = _deleted_data()

    class Identify(OAISchema):
        """Section 4.2."""

    class ListIdentifiers(OAISchema):
        """Section 4.3."""

        metadataPrefix = _prefix()
        from_ = DateTime(data_key="from")
        until = DateTime()
        set = fields.String(validate=_legal("set spec", is_spec))

    class ListMetadataFormats(OAISchema):
        """Section 4.4."""

        identifier = _identifier(required=False)

    class ListRecords(ListIdentifiers):
        """Section 4.5."""

        with_deleted_data = _deleted_data()

    class ListSets(OAISchema):
        """Section 4.6."""


class _Resumed(OAISchema, ResumptionTokenSchema):
    def first_request(self, verb: str | None, arguments: Mapping[str, str]) -> dict[str, Any]:
        if not _setting("ALLOW_DELETED_DATA"):
            arguments = {k: v for k, v in arguments.items() if k != _DELETED_DATA}
        if arguments.get("verb") != verb:
            raise ValidationError(f"The token is not one of {verb}.", "resumptionToken")
        try:
            return dict(_schema_instance(getattr(Verbs, type(self).__name__)).load(arguments))
        except ValidationError as error:
            reason = "The token's request is no longer valid; start the list again."
            raise ValidationError(reason, "resumptionToken") from error


class ResumptionVerbs:
    """The schemas of requests with a resumption token, which excludes every other argument."""

    class ListIdentifiers(_Resumed):
        """Section 4.3."""

    class ListRecords(_Resumed):
        """Section 4.5."""

    class ListSets(_Resumed):
        """Section 4.6."""


def make_request_validator(request: Any) -> OAISchema:
    """The schema for a request's verb. All requests share it."""
    verb = request.values.get("verb")
    if verb not in VERBS:
        return _schema_instance(OAISchema)
    is_resumed = "resumptionToken" in request.values and hasattr(ResumptionVerbs, verb)
    return _schema_instance(getattr(ResumptionVerbs if is_resumed else Verbs, verb))


@cache
def _schema_instance(schema: type[OAISchema]) -> OAISchema:
    """One instance of each schema: making one is slower than a load, and a load changes nothing."""
    return schema()


def read_request(request: Any) -> tuple[dict[str, Any], list[tuple[str, str]]]:
    """A request's valid arguments, and the code and message of each error in the rest.

    Raises ProtocolError if the verb is missing or unknown.
    """
    schema = make_request_validator(request)
    try:
        arguments, problems = schema.load(request.values), {}
    except ValidationError as error:
        arguments, problems = error.valid_data, error.messages_dict
    if type(schema) is OAISchema or "verb" in problems:
        reason = problems.get("verb", [f"It must be one of {', '.join(VERBS)}."])[0]
        raise ProtocolError(("badVerb", f"verb: {reason}"))
    is_token_given_once = [*map(bool, request.values.getlist("resumptionToken"))] == [True]
    errors = []
    for name, messages in problems.items():
        is_token = (
            name == "resumptionToken" and isinstance(schema, _Resumed) and is_token_given_once
        )
        usual = "badResumptionToken" if is_token else "badArgument"
        errors += [(getattr(text, "code", usual), f"{name:.100}: {text}") for text in messages]
    return dict(arguments or {}), errors
