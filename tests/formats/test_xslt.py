import socket
from concurrent.futures import ThreadPoolExecutor

import pytest
from lxml import etree

from invenio_oaiserver.core.namespaces import NS_DC, NS_MARC, SCHEMA_LOCATION
from invenio_oaiserver.errors import SettingError
from invenio_oaiserver.formats import marc21
from invenio_oaiserver.formats.serializers import dumps_etree
from invenio_oaiserver.formats.xslt import stylesheet
from tests.support.formats import (
    BOOK,
    PLAIN,
    field,
    find,
    marc,
    own_format,
    render,
    source,
    spliced,
)


@pytest.fixture
def write(tmp_path):
    def write(body, top="", name="my format.xsl"):
        path = tmp_path / name
        path.write_text(
            '<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"'
            f' xmlns:m="{NS_MARC}" xmlns:dc="{NS_DC}" xmlns:x="urn:example"'
            ' xmlns:exsl="http://exslt.org/common" extension-element-prefixes="exsl">'
            f'{top}<xsl:template match="/">{body}</xsl:template></xsl:stylesheet>'
        )
        return str(path)

    return write


def value_of(expression):
    return f'<x:a><b><xsl:value-of select="{expression}"/></b></x:a>'


@pytest.mark.parametrize(
    ("start", "path"), [("marc21", "//m:datafield[@tag=245]"), ("oai_dc", "//dc:title")]
)
def test_a_stylesheet_makes_a_format(write, start, path):
    element = spliced(own_format(xslt=write(value_of(path)), source=start).render(source(PLAIN)))
    assert element.findtext("b") == "The origin of species"
    assert element.get(SCHEMA_LOCATION) == "urn:example https://example.org/own.xsd"


def test_dumps_etree_applies_a_stylesheet(write):
    path = write(value_of("//m:controlfield"))
    assert dumps_etree(None, {"_source": BOOK}, xslt_filename=path).findtext("b") == "1"


def test_an_empty_result_means_the_item_lacks_the_format(write):
    format_ = own_format(xslt=write('<xsl:if test="//m:datafield[@tag=650]"><x:a/></xsl:if>'))
    assert format_.render(source(BOOK))
    assert format_.render(source(PLAIN)) is None


def test_a_result_that_is_not_well_formed_is_a_failure(write):
    path = write('<x:a><xsl:text disable-output-escaping="yes">&lt;</xsl:text></x:a>')
    with pytest.raises(ValueError, match="not well-formed"):
        own_format(xslt=path).render(source(BOOK))


@pytest.mark.parametrize(
    ("body", "top", "message"),
    [
        ("<x:a>", "", "not well-formed XML.*line 1"),
        ('<xsl:value-of select="1 +"/>', "", r"not correct XSLT.*1 \+"),
        ("<xsl:no-such/>", "", "not correct XSLT.*no-such"),
        ("", '<xsl:import href="gone.xsl"/>', r"cannot read .*gone\.xsl"),
    ],
)
def test_a_broken_stylesheet_is_reported_at_start_up(write, body, top, message):
    with pytest.raises(SettingError, match=f"format 'own': .*{message}"):
        own_format(xslt=write(body, top))


def test_a_stylesheet_cannot_read_the_network(write):
    with socket.create_server(("127.0.0.1", 0)) as server:
        url = f"http://127.0.0.1:{server.getsockname()[1]}/a.xml"
        for body, top in ("", f'<xsl:import href="{url}"/>'), (value_of(f"document('{url}')"), ""):
            with pytest.raises(SettingError, match="cannot use the network"):
                own_format(xslt=write(body, top))
        format_ = own_format(xslt=write(value_of("document(//dc:title)")), source="oai_dc")
        with pytest.raises(etree.XSLTApplyError, match="denied"):
            format_.render(source({"title": url}))
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


def test_a_stylesheet_cannot_write_files(write, tmp_path):
    target = tmp_path / "out.xml"
    format_ = own_format(xslt=write(f'<exsl:document href="{target}"><a/></exsl:document>'))
    with pytest.raises(etree.XSLTApplyError, match="denied"):
        format_.render(source(BOOK))
    assert not target.exists()


def test_the_fingerprint_follows_imports_and_look_up_tables(write, tmp_path):
    def load(imported, table):
        write("", f'<xsl:variable name="v" select="{imported}"/>', name="part.xsl")
        (tmp_path / "table.xml").write_text(f"<t>{table}</t>")
        body = value_of("concat($v, document('table.xml'))")
        format_ = own_format(xslt=write(body, '<xsl:import href="part.xsl"/>'))
        assert spliced(format_.render(source(BOOK))).findtext("b") == f"{imported}{table}"
        return format_.fingerprint

    assert load(1, 1) == load(1, 1)
    assert len({load(1, 1), load(2, 1), load(1, 2)}) == 3


def test_a_stylesheet_is_compiled_once(write):
    path = write("<x:a/>")
    assert stylesheet(path) is stylesheet(path)


def test_the_stylesheets_of_a_record_share_one_parse(monkeypatch, write):
    parsed = []
    monkeypatch.setattr(marc21, "parse", lambda xml: parsed.append(xml) or etree.XML(xml))
    item = source(BOOK)
    assert all(format_.render(item) for format_ in [own_format(xslt=write("<x:a/>"))] * 2)
    assert len(parsed) == 1


def test_threads_get_their_own_records():
    def title(number):
        return find(render("oai_dc", marc(field("245", "00", f"a{number}"))), "dc:title")

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(title, range(800))) == [[str(number)] for number in range(800)]
