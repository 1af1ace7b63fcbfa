"""The sentences in which DSpace logs an item's workflow. They name people and their addresses."""

import re

PROVENANCE = "description.provenance"
"""The field that DSpace keeps them in. Other standards have no such field to tell them by."""

_TIME = r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?Z?(?: \(GMT\))?\.?"
_DAY = r"\d{4}-\d\d-\d\d(?:[T ][\d:.]+Z?)?(?: \(GMT\))?\.?"
_ADDRESS = r"[(<][^()<>\s@]{1,100}@[^()<>\s]{1,200}[)>]"
_ACT = (
    r"(?:Submitted|Rejected|Edited|Approved|Deposited"
    r"|Item (?:withdrawn|reinstated|moved|was [a-z]+)[^\n]{0,200}?)\s+by\s"
)
_SENTENCE = (
    rf"(?:Step: \S+ - action:\S+\s+)?(?:{_ACT}(?:.{{0,2000}}?\son\s{_TIME}"
    rf"|[^\n]{{0,200}}?{_ADDRESS}(?:\s*on\s{_DAY})?)"
    rf"|Approved for entry into archive by\s(?:.{{0,300}}?\son\s{_DAY}|[^\n]*)"
    rf"|(?:Made available in DSpace|Restored into DSpace|Bitstream added) on\s*(?:{_DAY}|[^\n]*))"
)
_DETAIL = (
    r"workflow start=\S+(?: \S+ - action:\S+)?|No\. of bitstreams: \d+"
    r"|Item was in collections:(?:\s+[^\n]{0,300}?\(ID: [\w-]+\))*"
    r"|[^\n]{1,300}?: \d+ bytes, checksum: \w+(?: \(\w+\))?|Previous issue date:(?: *[\d-]+\S*)?"
)
_WORKFLOW = re.compile(rf"{_SENTENCE}(?:\s*(?:{_DETAIL}))*", re.DOTALL)
_SIGN = re.compile(
    r"(?:Submitted|Rejected|Edited|Approved|Deposited)\s+(?:by|for)\s"
    r"|Item (?:withdrawn|reinstated|moved|was)|DSpace on|Bitstream added"
)
_SIGN_WORDS = (
    *("Submitted", "Rejected", "Edited", "Approved", "Deposited", "DSpace", "Bitstream"),
    *("Item w", "Item r", "Item m"),  # "Item " alone is in each of MODS's <relatedItem ...>
)


def has_sign_of_workflow(text: str) -> bool:
    """Whether a text has words that those sentences start with."""
    if " by" in text or " on" in text or "\xa0" in text:
        for word in _SIGN_WORDS:  # many times as fast as the pattern
            if word in text:
                return _SIGN.search(text) is not None
    return False


def without_workflow(text: str) -> str:
    """A text without those sentences. It is the same object if it has none."""
    if not has_sign_of_workflow(text):
        return text
    rest, count = _WORKFLOW.subn("", text)
    return rest.strip(" \t\r\n;|") if count else text
