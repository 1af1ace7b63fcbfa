"""A site's stylesheet can import MARC21slimUtils.xsl and call its templates."""

from pathlib import Path

import pytest
from lxml import etree

from invenio_oaiserver.core.xmltext import parse
from invenio_oaiserver.crosswalks.marc.marcxml import marcxml
from invenio_oaiserver.formats.builtin import OAI_DC_STYLESHEET
from tests.support.marc_crosswalk import record

UTILS = Path(OAI_DC_STYLESHEET).with_name("MARC21slimUtils.xsl").as_uri()
BOOK = record(
    "020 __$a0-306-40615-2 (pbk.)",
    "100 1_$aDoe, J.,$d1900-1980,$eauthor.",
    "245 10$a<<The>> tides$h[map] :$ba guide /",
    "650 _0$aTides$zChile.",
)


@pytest.mark.parametrize(
    ("nodes", "instruction", "text"),
    [
        ("key('tag', '245')", 'call-template name="title"', "The tides : a guide"),
        ("key('tag', '100')", 'call-template name="name"', "Doe, J., 1900-1980"),
        ("key('tag', '100')", 'call-template name="is-creator"', "yes"),
        ("key('tag', '020')/*", 'call-template name="isbn"', "0306406152"),
        ("key('tag', '650')/*[2]", 'call-template name="trimmed"', "Chile"),
        ("key('tag', '245')", 'apply-templates mode="title"', "The tides : a guide"),
        ("key('tag', '650')", 'apply-templates mode="heading"', "Tides--Chile"),
        ("key('tag', '650')", 'apply-templates mode="phrase"', "Tides Chile"),
        ("key('tag', '650')", 'apply-templates mode="sentence"', "Tides Chile."),
    ],
)
def test_a_template_gives_its_text(nodes, instruction, text):
    site = f"""<stylesheet version="1.0" xmlns="http://www.w3.org/1999/XSL/Transform">
        <import href="{UTILS}"/><output method="text"/>
        <template match="/"><for-each select="{nodes}"><{instruction}/></for-each></template>
    </stylesheet>"""
    assert str(etree.XSLT(etree.XML(site))(parse(marcxml(BOOK)))) == text
