"""The pages for people."""

from urllib.parse import urlencode

import pytest
from jinja2 import DictLoader
from lxml import etree

from invenio_oaiserver.utils import friends_description
from tests.support.pages import Visitor
from tests.support.site import PREFIX

MARKUP = "<img src=x onerror=alert(1)>\"'"
TITLES = "//ol/li/h2"


def browse(site, verb, **arguments):
    query = urlencode({"verb": verb, **{name.rstrip("_"): v for name, v in arguments.items()}})
    return Visitor(site.app).get(f"/oai2d/browse?{query}")


def records(site, **arguments):
    return browse(site, "ListRecords", metadataPrefix="oai_dc", **arguments)


def test_pages_list_what_a_harvester_gets_25_at_a_time(site):
    site.config["OAISERVER_PAGE_SIZE"] = 2
    site.add_set("all", "*", name="Everything")
    site.save(*"abcde", *(f"n{number}" for number in range(21)))
    site.delete("b")
    pages = [records(site, set="all")]
    while "Next page" in pages[-1].text:
        pages.append(pages[-1].follow("Next page"))
    harvested = site.harvest(set="all")
    assert [title for page in pages for title in page.texts(TITLES)] == [
        each.title or each.identifier for each in harvested
    ]
    deleted = [text for page in pages for text in page.texts("//li[.//strong='Deleted']/h2")]
    assert deleted == [PREFIX + "b"]
    assert "Records 26–26 of 26" in pages[1].text
    assert pages[1].texts("//h1 | //option[@selected]") == [
        *("Records in Everything", "Everything", "oai_dc")
    ]
    [xml_url] = pages[0].texts("//a[.='View as XML']/@href")
    assert xml_url == "/oai2d?verb=ListRecords&metadataPrefix=oai_dc&set=all"


def test_filter_form_selects_by_set_and_date(sqlite_site):
    site = sqlite_site
    site.add_set("s", "title:(old new)")
    site.save("old", "new", "other")
    site.backdate(old="2001-02-03T04:05:06Z")
    page = records(site).submit("Show", set="s")
    assert page.url == "/oai2d/browse?verb=ListRecords&set=s&metadataPrefix=oai_dc"
    assert page.texts(TITLES) == ["old", "new"]
    page = page.submit("Show", until="2001-02-03")
    assert page.texts(TITLES) == ["old"]
    page = page.submit("Show", until="2000-01-01")
    assert "No records were found" in page.text
    assert (page.value("set"), page.value("until")) == ("s", "2000-01-01")
    assert records(site, from_="2001-02-03T04:05:06Z").texts("//*[@id='from']/@type") == ["text"]


def test_repository_its_formats_and_a_record_are_a_few_clicks_apart(make_site):
    friends = friends_description(["https://example.org/friend"])
    site = make_site(OAISERVER_REPOSITORY_NAME="Library", OAISERVER_DESCRIPTIONS=[friends])
    site.save("a?b&c", "gone", creator=["One", "Two"])
    site.delete("gone")
    home = Visitor(site.app).get("/oai2d/browse")
    assert home.texts("//h1") == ["Library"]
    assert home.texts("//dd//a/@href") == ["https://example.org/friend"]
    record = home.follow("Formats").follow("Dublin Core").follow("a?b&c")
    assert record.texts("//dl/*") == ["Title", "a?b&c", "Creator", "One", "Two"]
    assert "has been deleted" in home.submit("Find", identifier=PREFIX + "gone").text
    formats = browse(site, "ListMetadataFormats", identifier=PREFIX + "a?b&c")
    assert formats.follow("Dublin Core").texts("//h1") == ["a?b&c"]
    headers = browse(site, "ListIdentifiers", metadataPrefix="oai_dc")
    assert headers.texts(TITLES) == [PREFIX + "a?b&c", PREFIX + "gone"]


def test_sets_are_a_tree_with_those_that_are_only_implied(make_site):
    site = make_site(OAISERVER_PAGE_SIZE=3)
    for spec in ("a:b:c", "a:d", "e"):
        site.add_set(spec)
    page = browse(site, "ListSets")
    assert page.texts("//main/ul/li/ul/li/ul/li/code") == ["a:b:c"]
    assert page.follow("Next page").texts("//main/ul/li/code") == ["a:d", "e"]
    deepest = ":".join("z" * 128)
    site.add_set(deepest)
    site.config["OAISERVER_PAGE_SIZE"] = 500
    assert deepest in browse(site, "ListSets").response.text


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("verb=Dance", "does not say what to show"),
        ("verb=ListRecords", "missing or wrong"),
        ("verb=ListRecords&metadataPrefix=oai_dc&from=soon&endpoint=x", "missing or wrong"),
        ("verb=ListRecords&resumptionToken=x", "no longer works"),
        ("verb=ListRecords&metadataPrefix=x", "format is not available"),
        ("verb=GetRecord&metadataPrefix=oai_dc&identifier=a:b", "no such record"),
        ("verb=ListSets", "no sets yet"),
    ],
)
def test_errors_are_the_protocols_in_plain_words(sqlite_site, query, words):
    page = Visitor(sqlite_site.app).get(f"/oai2d/browse?{query}")
    codes = etree.fromstring(sqlite_site.client.get(f"/oai2d?{query}").data).xpath("*/@code")
    assert page.texts("//div[contains(@class, 'notice')]//code") == codes
    assert words in page.text


def test_text_stays_text_and_only_web_addresses_are_links(make_site):
    site = make_site(OAISERVER_REPOSITORY_NAME=MARKUP)
    site.add_set("s", "*", name=MARKUP, description=MARKUP)
    addresses = ["javascript:alert(1)", "data:text/html,x", "//example.org", "https://example.org/"]
    site.save("a", title=MARKUP, identifier=addresses)
    record = browse(site, "GetRecord", metadataPrefix="oai_dc", identifier=PREFIX + "a")
    assert record.texts("//dd//a/@href") == ["https://example.org/"]
    others = [browse(site, verb) for verb in ("Identify", "ListSets", MARKUP)]
    for page in (record, records(site, set="s"), records(site, set=MARKUP, from_=MARKUP), *others):
        assert MARKUP in page.text
        assert not page.root.xpath("//img | //script | //style | //@style | //@onerror")


def test_about_containers_are_shown(make_site):
    site = make_site(OAISERVER_RIGHTS="https://example.org/licence")
    site.save("a")
    page = browse(site, "GetRecord", metadataPrefix="oai_dc", identifier=PREFIX + "a")
    assert page.texts("//section[h2='About this record: Rights']//a") == [
        "https://example.org/licence"
    ]


def test_request_past_a_limit_and_an_outage_get_their_status(sqlite_site):
    from invenio_db import db

    assert browse(sqlite_site, "x" * 5000).status == 400
    db.drop_all()
    page = records(sqlite_site)
    assert (page.status, page.response.headers["Retry-After"]) == (503, "10")


def test_host_overrides_a_template_or_turns_the_pages_off(sqlite_site):
    layout = "<p>Our own layout</p>{% block body %}{% endblock %}"
    sqlite_site.app.jinja_loader = DictLoader({"invenio_oaiserver/base.html": layout})
    assert browse(sqlite_site, "ListMetadataFormats").text.startswith("Our own layout Formats")
    sqlite_site.config["OAISERVER_BROWSE"] = False
    assert browse(sqlite_site, "Identify").status == 404


def test_endpoint_answers_xml_to_a_browser_too(sqlite_site):
    response = sqlite_site.client.get("/oai2d?verb=Identify", headers={"Accept": "text/html"})
    assert response.mimetype == "text/xml"
