"""Chooses the format and, for OpenAIRE, the profile by what an endpoint offers."""

from collections.abc import Sequence

from ...core.namespaces import NS_OAIDC
from . import OPENAIRE_3, OPENAIRE_4, OPENAIRE_DATA, PROFILES
from .profile import OfferedFormat, Profile


def choose_format(profile: Profile, offered: Sequence[OfferedFormat]) -> OfferedFormat | None:
    """Return the best format that has one of the profile's namespaces or usual prefixes."""
    namespaces = [namespace.rstrip("/#") for namespace in profile.namespaces]

    def rank(each: OfferedFormat) -> tuple[bool, int, int]:
        return (
            each.namespace == NS_OAIDC,  # the last resort, where there is a richer format
            _position(profile.prefixes, each.prefix),
            _position(namespaces, each.namespace.rstrip("/#")),
        )

    fitting = (
        each
        for each in offered
        if each.prefix in profile.prefixes or each.namespace.rstrip("/#") in namespaces
    )
    return min(fitting, key=rank, default=None)


def choose_profile(
    aggregator: str, offered: Sequence[OfferedFormat], sets: Sequence[str], set_spec: str | None
) -> tuple[Profile, str]:
    """Return the profile and, if there was a choice, the reason for it.

    ``sets`` are those whose spec mentions OpenAIRE, and ``set_spec`` is the one that was asked for.
    """
    if aggregator != "openaire":
        return PROFILES[aggregator], ""
    data, literature = choose_format(OPENAIRE_DATA, offered), choose_format(OPENAIRE_4, offered)
    if set_spec == "openaire_data":
        return OPENAIRE_DATA, "the set openaire_data was asked for"
    has_data_set = data and "openaire_data" in sets
    hint = "; --set openaire_data checks it as a data archive" if has_data_set else ""
    if literature:
        return OPENAIRE_4, f"the endpoint offers {literature.prefix}{hint}"
    if named := sorted(set(sets) - {"openaire_data"}, key=lambda spec: spec != "openaire"):
        return OPENAIRE_3, f"the endpoint has the set {named[0]}, and not oai_openaire{hint}"
    if "openaire_data" in sets:
        return OPENAIRE_DATA, "the endpoint has the set openaire_data, and not oai_openaire"
    if data:
        reason = f"the endpoint offers {data.prefix}, and neither oai_openaire nor a set openaire"
        return OPENAIRE_DATA, reason
    return OPENAIRE_4, (
        "they are the current ones, and the endpoint has neither the set openaire of version 3 "
        "nor the DataCite of a data archive"
    )


def _position(choices: Sequence[str], value: str) -> int:
    return choices.index(value) if value in choices else len(choices)
