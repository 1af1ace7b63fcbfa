"""The admin's forms. Each carries a CSRF token."""

from typing import Any

from flask_wtf import FlaskForm
from wtforms import StringField, TextAreaField, ValidationError
from wtforms.validators import DataRequired, Length

from ..core.syntax import MAX_NAME_LENGTH
from ..core.xmltext import sanitize_unicode
from ..errors import PatternError, SetSpecError
from ..ext import current_backend
from ..models import OAISet

MAX_DESCRIPTION_LENGTH = 100_000
MAX_IDENTIFIERS = 1_000


def _tidy(text: str | None) -> str | None:
    """Browsers send line ends as CR LF, and an empty field means no value."""
    return (text or "").replace("\r\n", "\n").strip() or None


def _is_text(form: Any, field: Any) -> None:
    if field.data and sanitize_unicode(field.data) != field.data:
        raise ValidationError("This has a control character, which XML cannot carry. Retype it.")


def _at_most(length: int) -> Any:
    return Length(max=length, message=f"This can have at most {length:,} characters.")


def _is_pattern(form: Any, field: Any) -> None:
    try:
        if field.data:
            current_backend().check_pattern(field.data)
    except PatternError as error:
        raise ValidationError(str(error)) from error


def _is_new_spec(form: Any, field: Any) -> None:
    try:
        OAISet(spec=field.data)
    except SetSpecError as error:
        raise ValidationError(f"{error}.") from error
    if OAISet.query.filter_by(spec=field.data).count():
        raise ValidationError("There is a set with this spec already. Choose another.")


class Form(FlaskForm):  # type: ignore[misc]
    """A form with only its token."""


class PatternForm(Form):
    """The pattern alone, for the preview."""

    search_pattern = TextAreaField(
        "Pattern",
        [_is_text, _is_pattern],
        [_tidy],
        "The set holds the records that match, such as subject:physics AND language:eng."
        " Leave it empty to add records one by one; a pattern takes their place.",
    )


class EditForm(PatternForm):
    """What can be changed about a set."""

    name = StringField(
        "Name", [_is_text, _at_most(MAX_NAME_LENGTH)], [_tidy], "What people see in a list of sets."
    )
    description = TextAreaField(
        "Description", [_is_text, _at_most(MAX_DESCRIPTION_LENGTH)], [_tidy]
    )


class CreateForm(EditForm):
    """A new set."""

    spec = StringField(
        "Spec",
        [DataRequired("A set needs a spec."), _is_new_spec],
        [_tidy],
        "The short name that harvesters ask for. It cannot be changed later."
        " A colon puts one set inside another: science:physics.",
    )


class MembersForm(Form):
    """Records to add to a set, or to remove from it."""

    identifiers = TextAreaField(
        "Identifiers",
        [DataRequired("Give at least one identifier."), _is_text],
        description="One on each line.",
    )

    @property
    def listed(self) -> list[str]:
        """The identifiers, each once."""
        lines = map(str.strip, self.identifiers.data.splitlines())
        return list(dict.fromkeys(filter(None, lines)))

    def validate_identifiers(self, field: Any) -> None:
        """Limit the number of identifiers, to keep the transaction short."""
        if len(self.listed) > MAX_IDENTIFIERS:
            raise ValidationError(f"Give at most {MAX_IDENTIFIERS:,} identifiers at a time.")
