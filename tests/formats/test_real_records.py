import gzip

import pymarc
import pytest

from invenio_oaiserver.core.xmltext import parse, sanitize_unicode
from invenio_oaiserver.formats.about import provenance
from invenio_oaiserver.readers.events import Incoming
from invenio_oaiserver.readers.file_context import ReadOptions
from invenio_oaiserver.readers.files import read_file
from tests.support.data import shared_file
from tests.support.formats import DEFAULTS, FORMATS, all_formats, find, render, source
from tests.support.xsd import assert_valid

DATA = shared_file("marc").parent
FILES = sorted(
    str(path.relative_to(DATA)) for path in [*DATA.glob("marc/*/*"), *DATA.glob("oai/*")]
)
EXPORTS = sorted(
    str(path.relative_to(DATA))
    for path in [*DATA.glob("aggregators/*"), *DATA.glob("exports/*/*.*")]
)
WITH_DEFAULTS = all_formats(**DEFAULTS)
OPTIONS = {
    "marc/awkward/cp1251.mrc": ReadOptions(encoding="cp1251"),
    "marc/awkward/unimarc-trailing-newline.mrc": ReadOptions(marc_flavour="unimarc"),
}


@pytest.mark.parametrize("name", FILES)
def test_every_format_of_every_real_record_is_valid(name):
    events = read_file(str(DATA / name), OPTIONS.get(name, ReadOptions()))
    records = [event for event in events if isinstance(event, Incoming)]
    assert records or "wrong-length" in name  # the importer skips these two
    for document in filter(None, (record.document for record in records)):
        item = source(document)
        served = {prefix: xml for prefix, one in FORMATS.items() if (xml := one.render(item))}
        assert served.keys() >= ({"datacite"} if "datacite" in name else {"oai_dc", "marc21"})
        for xml in served.values():
            assert_valid(xml)
        if "_harvested" in document:
            [[xml]] = provenance([item], FORMATS["oai_dc"].namespace)
            assert_valid(xml)


@pytest.mark.parametrize("name", [*FILES, *EXPORTS])
def test_real_records_with_a_sites_defaults_are_valid_for_the_aggregators(name):
    events = read_file(str(DATA / name), OPTIONS.get(name, ReadOptions()))
    documents = [each.document for each in events if isinstance(each, Incoming) and each.document]
    for number, item in enumerate(map(source, documents)):
        # The other formats only gain a few elements, which the first records show well enough.
        for prefix in WITH_DEFAULTS if number < 20 else ("oai_openaire", "oai_qdc", "edm"):
            if xml := WITH_DEFAULTS[prefix].render(item):
                assert_valid(xml)
            else:
                assert WITH_DEFAULTS[prefix].missing(item)


def test_real_records_are_served_field_for_field():
    with gzip.open(DATA / "marc/bib/gpo-covid19.utf8.mrc.gz") as file:
        for record in pymarc.MARCReader(file):
            document = {"marc": record.as_dict()}
            expected = []
            for field in record:
                expected.append(field.tag)
                if field.control_field:
                    expected.append(field.data)
                else:
                    expected += [*field.indicators, *(part for pair in field for part in pair)]
            _, _, *parts = parse(render("marc21", document)).iter()
            served = [text for part in parts for text in (*part.values(), part.text) if text]
            assert served == [sanitize_unicode(text) for text in expected if text]
            assert find(render("oai_dc", document), "dc:title")
