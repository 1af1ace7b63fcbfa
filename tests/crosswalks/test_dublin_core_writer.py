"""``oai_dc`` from a ``Resource``."""

from hypothesis import given

from invenio_oaiserver.crosswalks import resource as r
from invenio_oaiserver.crosswalks.dublin_core.write import values, write
from tests.support.resources import resources
from tests.support.xsd import assert_valid


def pairs(**parts):
    return [(element, text) for element, text, _ in values(r.Resource(**parts))]


def test_the_main_title_and_the_date_of_issue_come_first():
    assert pairs(
        titles=(r.Title("Ebb", r.TitleKind.ALTERNATIVE), r.Title("Tides", subtitle="a guide")),
        dates=(r.Date("1997", r.DateKind.CREATED), r.Date("1999", r.DateKind.ISSUED)),
    ) == [("title", "Tides : a guide"), ("title", "Ebb"), ("date", "1999"), ("date", "1997")]


def test_a_value_is_given_once_in_each_language():
    titles = tuple(r.Title("Tides", language=tag) for tag in ("en", "en", "fr"))
    assert write(r.Resource(titles=titles)).endswith(
        b'"><dc:title xml:lang="en">Tides</dc:title>'
        b'<dc:title xml:lang="fr">Tides</dc:title></oai_dc:dc>'
    )


def test_an_identifier_keeps_its_spelling_or_else_is_a_uri():
    identifiers = (
        r.Identifier("10.5072/a", "doi", "doi:10.5072/a"),
        r.Identifier("10.5072/#", "doi"),
    )
    assert pairs(identifiers=identifiers) == [
        ("identifier", "doi:10.5072/a"),
        ("identifier", "https://doi.org/10.5072/%23"),
    ]


DETAILS = {
    "access": r.Access.EMBARGOED,
    "embargo_end": "2031-01-01",
    "version": "1.2",
    "container": r.Container("Tides", "3", "2", "10", "19"),
    "funding": (r.Funding("ERC", award_number="17"),),
}


def test_parts_without_an_element_go_to_the_nearest():
    assert pairs(**DETAILS) == [
        ("description", "Version 1.2"),
        ("contributor", "ERC"),
        ("date", "info:eu-repo/date/embargoEnd/2031-01-01"),
        ("relation", "Tides, vol. 3, no. 2, p. 10-19"),
        ("relation", "ERC, 17"),
        ("rights", "info:eu-repo/semantics/embargoedAccess"),
    ]


def test_what_a_value_says_already_is_not_added():
    said = {
        "descriptions": (r.Description("Release 1.2, paid for by ERC grant 17"),),
        "dates": (r.Date("2031-01-01", r.DateKind.AVAILABLE),),
        "relations": (r.Relation("Tides 3(2)", r.RelationKind.SOURCE),),
        "rights": (r.Rights("Embargoed access", r.RightsKind.ACCESS),),
    }
    assert pairs(**said, **DETAILS) == pairs(**said)


@given(resources())
def test_any_resource_is_valid_oai_dc(resource):
    assert_valid(write(resource))
