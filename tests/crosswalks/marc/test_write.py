"""MARC from a ``Resource``."""

from dataclasses import replace

import pytest
from hypothesis import given

from invenio_oaiserver.crosswalks import resource as r
from invenio_oaiserver.crosswalks.marc.marcxml import marcxml
from invenio_oaiserver.crosswalks.marc.read import read
from invenio_oaiserver.crosswalks.marc.write import write
from invenio_oaiserver.crosswalks.vocabularies.dates import date_of
from invenio_oaiserver.crosswalks.vocabularies.identifiers import identifier_of
from invenio_oaiserver.crosswalks.vocabularies.languages import marc_language
from invenio_oaiserver.crosswalks.vocabularies.relators import is_creator_role, role_of
from invenio_oaiserver.crosswalks.vocabularies.types import DCMI_TYPES, dcmi_type, type_of
from tests.support.marc_crosswalk import by_stylesheet, elements, lines_of
from tests.support.resources import WORDS, resources
from tests.support.xsd import assert_valid


def lines(**parts):
    found = lines_of(write(r.Resource(**parts), "1"))
    return [line for line in found if line not in ("001 1", "042 __$adc")]


def test_plain_dublin_core_has_the_fields_that_sites_stylesheets_read():
    spellings = "urn:isbn:9780306406157", "doi:10.5072/a", "MS 12", "https://hdl.handle.net/1/2"
    assert lines(
        titles=(r.Title("Tides"), r.Title("Ebb")),
        agents=(r.Agent("Roe", is_creator=False), r.Agent("Doe")),
        subjects=(r.Subject("Sea"), r.Subject("Chile", r.SubjectKind.PLACE)),
        descriptions=(r.Description("About tides."),),
        publishers=(r.Publisher("Press"),),
        dates=(date_of("1999-05"),),
        types=(type_of("Text"),),
        media_types=("text/html",),
        identifiers=tuple(replace(identifier_of(text), written=text) for text in spellings),
        relations=(r.Relation("Log", r.RelationKind.SOURCE), r.Relation("Waves")),
        languages=("eng",),
        rights=(r.Rights("Free"),),
    ) == [
        *("020 __$a9780306406157", "024 7_$a10.5072/a$2doi", "024 8_$aMS 12", "041 __$aeng"),
        *("245 00$aTides", "246 33$aEbb", "260 __$bPress$c1999-05", "520 __$aAbout tides."),
        *("522 8_$aChile", "540 __$aFree", "653 __$aSea", "655 _7$aText$2local"),
        *("720 __$aDoe$eauthor", "720 __$aRoe$econtributor", "786 0_$nLog", "787 0_$nWaves"),
        *("856 __$qtext/html", "856 40$uhttps://hdl.handle.net/1/2"),
    ]


def test_the_main_title_is_the_245_wherever_it_stands():
    titles = r.Title("Ebb", r.TitleKind.ALTERNATIVE), r.Title("The tides", subtitle="a guide")
    assert lines(titles=titles) == ["245 00$aThe tides :$ba guide", "246 33$aEbb"]


def test_a_role_and_an_orcid_arrive():
    orcid = r.Identifier("0000-0002-1825-0097", "orcid")
    advisor = r.Agent("Noe, N.", False, r.AgentKind.PERSON, (role_of("advisor"),), (orcid,))
    assert lines(agents=(advisor,)) == [
        "720 1_$aNoe, N.$ethesis advisor$4ths$1https://orcid.org/0000-0002-1825-0097"
    ]


def test_only_the_date_of_issue_is_in_the_imprint():
    kinds = r.DateKind
    given = {"1997": kinds.CREATED, "1998": kinds.SUBMITTED, "1999": kinds.ISSUED}
    assert lines(dates=tuple(date_of(*each) for each in given.items())) == [
        "260 __$c1999",
        "264 _0$c1997",
        "500 __$aDate submitted: 1998",
    ]


def test_a_repositorys_time_stamp_is_not_the_date_of_issue():
    assert lines(dates=(date_of("2020-01-02T03:04:05Z"), date_of("1987"))) == [
        "260 __$c1987",
        "500 __$aOther date: 2020-01-02T03:04:05Z",
    ]


@pytest.mark.parametrize(
    ("language", "fields"),
    [
        ("ces", ["041 __$acze"]),
        ("nl-BE", ["041 __$adut", "546 __$anl-BE"]),
        ("cmn", ["041 __$achi", "041 _7$acmn$2iso639-3"]),
        ("Sailors' slang", ["546 __$aSailors' slang"]),
    ],
)
def test_a_language_gets_marcs_code(language, fields):
    assert lines(languages=(language,)) == fields


@pytest.mark.parametrize("start", ["", "http://purl.org/dc/dcmitype/"])
@pytest.mark.parametrize("name", DCMI_TYPES)
def test_each_dcmi_type_keeps_its_meaning(name, start):
    marc = write(r.Resource(types=(type_of(start + name),)), "1")
    assert dcmi_type(read(marc).types) == name
    assert elements(by_stylesheet(marc)) == [("type", name)]


@given(resources())
def test_any_resource_is_valid_marcxml(resource):
    assert_valid(marcxml(write(resource, "1")))


def facts(resource):
    """What MARC can hold of a resource. It has no place for the language of a value."""
    for title in resource.titles:
        uses_parts = title.kind not in (r.TitleKind.UNIFORM, r.TitleKind.ABBREVIATED)
        if uses_parts:
            yield "title", title.value, title.subtitle, title.part_number, title.part_name
    for agent in resource.agents:
        yield from (("agent", agent.name, each) for each in (*agent.roles, *agent.identifiers))
        yield from (("affiliation", agent.name, each) for each in agent.affiliations)
        if agent.is_creator or not any(map(is_creator_role, agent.roles)):
            yield "agent", agent.name, agent.is_creator
    for date in resource.dates:
        yield "date", date.value
        if date.kind is not r.DateKind.UNKNOWN:
            yield "date", date.value, date.kind
    for subject in resource.subjects:
        if subject.kind is r.SubjectKind.CLASSIFICATION:
            yield "class", subject.value, subject.scheme
        elif subject.kind is not r.SubjectKind.FORM:  # MARC has one field for forms and types
            words = tuple(text for _, text in subject.parts) if len(subject.parts) > 1 else ()
            yield "subject", words or subject.value, subject.kind, subject.scheme, subject.uri
    for relation in resource.relations:
        yield from (("relation", relation.kind, each.value) for each in relation.identifiers)
        if relation.value:
            yield "relation", relation.kind, relation.value
    for note in resource.descriptions:
        if note.kind is not r.DescriptionKind.RESPONSIBILITY:
            yield "note", note.value, note.kind.replace("unknown", "abstract")
    for rights in resource.rights:
        yield from (("rights", text) for text in (rights.value, rights.uri) if text)
    for each in (*resource.identifiers, *resource.links):
        is_link = isinstance(each, r.Link)
        yield ("url", each.url) if is_link else (each.scheme, each.value)
    yield from (("link", each.url, each.note, each.media_type) for each in resource.links)
    yield from (("publisher", each.name, each.place) for each in resource.publishers)
    yield from (("type", each.value) for each in resource.types)
    yield from (("language", marc_language(each)) for each in resource.languages)
    yield from (("extent", each.value) for each in resource.extents)
    yield from (("media type", each) for each in resource.media_types)
    yield from (("grant", x.funder, x.award_number) for x in resource.funding if x.award_number)
    if (host := resource.container) and host.title:
        yield "host", host.title, host.volume, host.issue, host.first_page or host.last_page
    for name in ("publication_year", "access", "embargo_end", "version", "holding_institution"):
        if value := getattr(resource, name):
            yield name, value


@given(resources(WORDS))
def test_reading_back_loses_nothing_that_marc_can_hold(resource):
    assert set(facts(resource)) - set(facts(read(write(resource, "1")))) == set()
