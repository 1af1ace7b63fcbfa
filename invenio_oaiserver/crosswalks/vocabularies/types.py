"""Resource types in the vocabularies of DCMI, COAR, DataCite and OpenAIRE 3."""

import re
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache

from ..resource import ResourceType

DCMI_TYPES = (
    *("Collection", "Dataset", "Event", "Image", "InteractiveResource", "MovingImage"),
    *("PhysicalObject", "Service", "Software", "Sound", "StillImage", "Text"),
)

# The DCMI type, the COAR type, DataCite's general type, and the words that mean it. The first
# word is COAR's label, where there is a COAR type.
_TABLE = """
Text            c_18cf     Text            text
Image           c_c513     Image           image
StillImage      c_ecc8     Image           still image, photograph, drawing, painting
MovingImage     c_8a7e     Audiovisual     moving image, audiovisual, film, animation
MovingImage     c_12ce     Audiovisual     video
Sound           c_18cc     Sound           sound, audio, sound recording
Dataset         c_ddb1     Dataset         dataset
Software        c_5ce6     Software        software
Software        -          ComputationalNotebook computational notebook
InteractiveResource c_e9a0     InteractiveResource interactive resource
InteractiveResource c_7ad9     InteractiveResource website
Collection      -          Collection      collection
Event           -          Event           event
PhysicalObject  -          PhysicalObject  physical object, three dimensional object
PhysicalObject  -          Instrument      instrument
Service         -          Service         service
-               -          Model           model
-               c_393c     Workflow        workflow
Image           c_12cd     Image           map
Image           c_12cc     Image           cartographic material, cartographic
Text            c_18cw     Text            musical notation, notated music
Text            c_6501     JournalArticle  journal article, article
Text            c_2df8fbb1 JournalArticle  research article
Text            c_dcae04bc JournalArticle  review article
Text            c_beb9     DataPaper       data paper
Text            c_0640     Journal         journal
Text            c_3e5a     Text            contribution to journal, contribution to periodical
Text            c_816b     Preprint        preprint
Text            c_8042     Text            working paper
Text            c_2f33     Book            book, monograph
Text            c_3248     BookChapter     book part, book chapter, book section
Text            c_efa0     Text            review
Text            -          PeerReview      peer review
Text            c_c94f     Text            conference object
Text            c_5794     ConferencePaper conference paper
Text            c_6670     Text            conference poster
Text            c_f744     ConferenceProceeding conference proceedings, conference proceeding
Text            c_46ec     Dissertation    thesis, dissertation
Text            c_7a1f     Dissertation    bachelor thesis, bachelors thesis
Text            c_bdcc     Dissertation    master thesis, masters thesis
Text            c_db06     Dissertation    doctoral thesis, phd thesis
Text            c_93fc     Report          report
Text            c_18gh     Report          technical report
Text            c_18op     Report          project deliverable
Text            c_71bd     Text            technical documentation
Text            c_baaf     Text            research proposal
Text            c_15cd     Text            patent
Text            c_8544     Text            lecture
Text            c_1162     Text            annotation
Text            -          Standard        standard
Text            -          OutputManagementPlan output management plan
-               c_1843     Other           other
"""

_VOCABULARY = re.compile(
    r"https?://purl\.org/(?:dc/dcmitype|coar/resource_type)/|dcmitype:|dctype:"
    r"|info:eu-repo/semantics/",
    re.IGNORECASE,
)


def _key(word: str) -> str:
    return re.sub(r"[\s_'’-]", "", word).casefold()


def _read_table() -> dict[str, ResourceType]:
    types: dict[str, ResourceType] = {}
    for line in _TABLE.strip().splitlines():
        *codes, words = line.split(maxsplit=3)
        dcmi, coar, datacite = (code.strip("-") for code in codes)
        row = ResourceType(words.partition(",")[0], dcmi, coar, datacite)
        types |= {_key(word): row for word in (*words.split(", "), coar) if word}
    return types


_TYPES = _read_table()


@lru_cache(maxsize=1024)
def type_of(text: str, language: str = "", scheme: str = "") -> ResourceType:
    """A type from a word or a URI, with its meaning if one of the vocabularies has it."""
    known = _TYPES.get(_key(_VOCABULARY.sub("", text.strip(), count=1).rstrip("/")))
    return replace(known or ResourceType(text), value=text, language=language, scheme=scheme)


def dcmi_type(types: Iterable[ResourceType]) -> str:
    """The first DCMI type that some types have; empty if they have none."""
    return next(filter(None, (each.dcmi or type_of(each.value).dcmi for each in types)), "")
