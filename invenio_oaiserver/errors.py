"""The errors that this package raises."""

from marshmallow import ValidationError


class OAIServerError(Exception):
    """Something that the user can correct; the message says what and how."""


class OAIBadMetadataFormatError(OAIServerError):
    """No format has this metadata prefix."""


class OAISetSpecUpdateError(OAIServerError):
    """The spec of an existing set was changed."""


class OAINoRecordsMatchError(OAIServerError):
    """A selection holds no record."""


class SetSpecError(OAIServerError, ValidationError, ValueError):
    """A set spec is not one that the protocol allows. Invenio's REST API answers 400 to it."""


class PatternError(OAIServerError, ValidationError, ValueError):
    """A search pattern does not parse, or cannot be evaluated."""


class SettingError(OAIServerError, ValueError):
    """A setting has a value that cannot work."""


class UnavailableError(OAIServerError):
    """The database or the cluster cannot give a whole answer now. Over HTTP this is a 503."""


class PositionError(OAIServerError):
    """A position in a list is not one that this back end gave."""


class ProtocolError(OAIServerError):
    """A request that is answered with OAI-PMH errors, each a code and a message."""

    def __init__(self, *errors: tuple[str, str]) -> None:
        super().__init__("; ".join(message for _, message in errors))
        self.errors = errors
