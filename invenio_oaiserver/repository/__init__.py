"""One app's repository: its settings, its formats and its sets."""

from .repository import CHANGED_SETS, Repository, fingerprints, joint_fingerprint, stored_later

__all__ = ("CHANGED_SETS", "Repository", "fingerprints", "joint_fingerprint", "stored_later")
