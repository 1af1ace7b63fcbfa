"""Hypothesis strategies for ``Resource``.

``resources()`` gives any value that the types allow, so that a writer can be held to its schema.
``resources(WORDS)`` has tidy text wherever text is free, for tests that read back what was written.
"""

from hypothesis import strategies as st

from invenio_oaiserver.crosswalks import resource as r
from invenio_oaiserver.crosswalks.vocabularies.dates import date_of
from invenio_oaiserver.crosswalks.vocabularies.types import type_of

_AWKWARD = (
    *("", " ", "\n", "\r\n\t", "<b>&amp;</b>", "]]>", "\"'", "\x00\x1b", "\ud800", "\ufffe", "--"),
    *("%", "%zz", "a b", "http://[", "http://a:b/#x#y", "://", "É. e\u0301", "𝔘 日本", "١٩٩٩", "0"),
)
ANY_TEXT = st.sampled_from(_AWKWARD) | st.text(max_size=8)
WORDS = st.sampled_from(
    ("Tides", "Salt & sand", "x < 5", 'The "Ebb"', "Gezeitenströme", "潮汐", "Harbour pilot's log")
)

_TAGS = ("", "en", "de", "en-US", "zh-Hant")
_LANGUAGES = ("eng", "dut", "ces", "fr", "pt-BR", "German", "grc")
_DATES = ("1999", "1999-05", "2004-02-29", "1990/1995", "2020-01-02T03:04:05Z", "ca. 1850")
_TYPES = ("Text", "Dataset", "InteractiveResource", "Event", "StillImage", "article", "Zine")
_URLS = ("https://example.org/a", "https://example.org/b.pdf?x=1&y=2", "http://example.org/%C3%A9")
_IDENTIFIERS = (
    r.Identifier("10.5072/tides", "doi"),
    r.Identifier("10.5072/a<b>#c", "doi"),
    r.Identifier("1234/56", "handle"),
    r.Identifier("9780306406157", "isbn"),
    r.Identifier("0378-5955", "issn"),
    r.Identifier("urn:nbn:de:0000-1", "urn"),
    r.Identifier("https://example.org/id/7", "url"),
    r.Identifier("MS 12", "local"),
)
_NAME_IDENTIFIERS = (r.Identifier("0000-0002-1825-0097", "orcid"), r.Identifier("02mhbdp94", "ror"))
_ROLES = (
    *(r.Role("aut", "author"), r.Role("edt", "editor"), r.Role("trl", "translator")),
    *(r.Role("ill", "illustrator"), r.Role("", "tide watcher")),
)


def resources(text=ANY_TEXT):
    """Any ``Resource``. With ``ANY_TEXT``, coded values such as languages may be nonsense too."""

    def coded(*values):
        return st.sampled_from(values) | text if text is ANY_TEXT else st.sampled_from(values)

    def some(values, most=2):
        return st.lists(values, max_size=most).map(tuple)

    def identifiers(known):
        if text is not ANY_TEXT:
            return some(st.sampled_from(known))
        schemes = coded(*(each.scheme for each in known))
        return some(st.sampled_from(known) | st.builds(r.Identifier, text, schemes, optional))

    optional = st.just("") | text
    tag, url, kind = coded(*_TAGS), coded(*_URLS), st.sampled_from
    optional_url = st.just("") | url
    title = st.builds(r.Title, text, kind(r.TitleKind), tag, optional, optional, optional)
    role, day = kind(_ROLES), st.builds(date_of, coded(*_DATES), kind(r.DateKind))
    genre = st.builds(type_of, coded(*_TYPES), tag)
    if text is ANY_TEXT:
        title |= st.builds(r.Title, text, non_sorting=st.integers(-1, 9), written=optional)
        role |= st.builds(r.Role, text, text)
        day |= st.builds(r.Date, text, kind(r.DateKind), text)
        genre |= st.builds(r.ResourceType, text, text, text, text, tag)
    agent = st.builds(
        r.Agent,
        *(text, st.booleans(), kind(r.AgentKind), some(role), identifiers(_NAME_IDENTIFIERS)),
        *(some(text), optional, optional, coded("", "1809-1882"), tag),
    )
    subject = st.builds(
        r.Subject,
        *(text, kind(r.SubjectKind), coded("", "lcsh", "ddc"), optional_url, tag),
        some(st.tuples(kind(r.SubjectKind), text)),
    )
    relation = st.builds(
        r.Relation,
        *(optional, kind(r.RelationKind), identifiers(_IDENTIFIERS), tag),
        coded("", "IsSupplementTo"),
    )
    number = coded("", "7", "12")
    media_type = coded("application/pdf", "image/jpeg")
    funder = st.none() | st.builds(r.Identifier, coded("10.13039/501100000780"), coded("doi"))
    return st.builds(
        r.Resource,
        titles=some(title),
        agents=some(agent, 3),
        dates=some(day),
        publication_year=coded("", "1987"),
        identifiers=identifiers(_IDENTIFIERS),
        links=some(
            st.builds(r.Link, url, kind(r.LinkKind), optional, optional, st.just("") | media_type)
        ),
        relations=some(relation),
        subjects=some(subject),
        descriptions=some(st.builds(r.Description, text, kind(r.DescriptionKind), tag, optional)),
        types=some(genre),
        rights=some(st.builds(r.Rights, optional, kind(r.RightsKind), optional_url, tag)),
        access=st.none() | kind(r.Access),
        embargo_end=coded("", "2031-01-01"),
        publishers=some(st.builds(r.Publisher, text, optional, tag)),
        languages=some(coded(*_LANGUAGES)),
        extents=some(st.builds(r.Text, text, tag)),
        media_types=some(media_type),
        version=optional,
        container=st.none()
        | st.builds(
            r.Container, optional, number, number, number, number, identifiers(_IDENTIFIERS)
        ),
        funding=some(st.builds(r.Funding, text, funder, optional, optional, optional_url)),
        holding_institution=optional,
    )
