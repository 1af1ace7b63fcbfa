"""The settings that a new repository should have before it is announced to harvesters."""

from collections.abc import Iterator

from ..core.settings import DEFAULTS, Settings

_UNNAMED = "Invenio-OAIServer"


def unset_settings(settings: Settings) -> Iterator[str]:
    """Yield a message about each. Settings are in `backticks`."""
    if (name := settings.text("REPOSITORY_NAME")).strip() in (_UNNAMED, ""):
        yield (
            f"The repository has no name of its own, so harvesters call it “{name}”."
            " Set `OAISERVER_REPOSITORY_NAME`."
        )
    if settings.admin_emails == (example := DEFAULTS["OAISERVER_ADMIN_EMAILS"]):
        yield (
            f"There is no contact address, so harvesters write to {example[0]}."
            " Set `OAISERVER_ADMIN_EMAILS`."
        )
    if not settings["BASE_URL"]:
        yield (
            "There is no public address, so each response names the one by which it was asked for."
            " Set `OAISERVER_BASE_URL`."
        )
