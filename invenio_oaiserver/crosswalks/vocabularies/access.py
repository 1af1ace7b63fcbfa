"""Access levels in COAR's and OpenAIRE 3's terms."""

import re

from ..resource import Access

COAR_ACCESS = "http://purl.org/coar/access_right/"

# Each level's COAR code, and its term after ``info:eu-repo/semantics/``.
ACCESS_TERMS = {
    Access.OPEN: ("c_abf2", "openAccess"),
    Access.EMBARGOED: ("c_f1cf", "embargoedAccess"),
    Access.RESTRICTED: ("c_16ec", "restrictedAccess"),
    Access.METADATA_ONLY: ("c_14cb", "closedAccess"),
}

_VOCABULARY = re.compile(r"\A(?:https?://purl\.org/coar/access_right/|info:eu-repo/semantics/)")
_LEVELS = {
    word.replace(" ", "").lower(): level
    for level, terms in ACCESS_TERMS.items()
    for word in (level.value, *terms)
}


def access_of(text: str) -> Access | None:
    """The level that a label or a URI names outright. No other text is taken for one."""
    return _LEVELS.get(_VOCABULARY.sub("", text.strip().lower()).replace(" ", "").rstrip("."))
