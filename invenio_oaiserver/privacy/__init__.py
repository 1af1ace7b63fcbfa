"""The one step that drops what is private, before anything that is served sees a record."""

from .public_view import PUBLIC_VIEW_SETTINGS, Privacy, privacy_of

__all__ = ("PUBLIC_VIEW_SETTINGS", "Privacy", "privacy_of")
