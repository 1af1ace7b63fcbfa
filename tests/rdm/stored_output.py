"""Checks that stored output is what InvenioRDM's serializers would write now."""

import time

from lxml import etree

from invenio_oaiserver.core.namespaces import SCHEMA_LOCATION
from invenio_oaiserver.repository.serializer_inputs import SETTINGS
from tests.rdm.checks import FORMATS, UPKEEP, check, fields, listed
from tests.support.search import Mirror
from tests.support.site import PREFIX

# Read while serializing, but only for caches, searches, checks of input, or links and permissions
# that no format shows.
HARMLESS_SETTINGS = {
    *("ACCESS_ACTION_CACHE_PREFIX", "COMMUNITIES_DEFAULT_RECORD_SUBMISSION_POLICY"),
    *("DATACITE_TEST_MODE", "FILES_REST_OBJECT_KEY_MAX_LEN", "IIIF_FORMATS"),
    *("RDM_ARCHIVE_DOWNLOAD_ENABLED", "SEARCH_INDEX_PREFIX", "SEARCH_RESULTS_MIN_SCORE"),
    "USERS_RESOURCES_GROUPS_ENABLED",
}


def serializer_calls(act, action, *arguments):
    """How often the site runs one of RDM's serializers during an action."""
    before = act("serializer_calls")
    action(*arguments)
    return act("serializer_calls") - before


class Watched:
    """One record, as lists give it in all formats."""

    def __init__(self, site, act, recid):
        self.site, self.act, self.recid = site, act, recid
        self._mirror = Mirror(site)

    def listed(self):
        path = f"//o:record[o:header/o:identifier = '{PREFIX}{self.recid}']/o:metadata/*"
        return {
            prefix: [*map(_fields, listed(self.site, "ListRecords", path, metadataPrefix=prefix))]
            for prefix in FORMATS
        }

    def unstored(self):
        return {
            prefix: [_fields(etree.fromstring(self.act("unstored", self.recid, prefix)))]
            for prefix in FORMATS
        }

    def get_record(self, prefix):
        query = {"verb": "GetRecord", "identifier": PREFIX + self.recid, "metadataPrefix": prefix}
        return self.site.get(query).decode()

    def check_change(self, claim, *call, at_once=True, full=False):
        """A change shows as it would unstored, is stored again, and reaches a harvester."""
        time.sleep(1)  # `from` is in whole seconds
        self._mirror.update()
        self._mirror.records.clear()
        before = self.listed()
        self.act(*call)
        expected = self.unstored()
        found = {"changes the output": expected != before}
        if at_once:
            found["shows at once"] = self.listed() == expected
        self.act("task", UPKEEP, full)
        found["is stored"] = serializer_calls(self.act, self.listed) == 0
        found["shows after the task"] = self.listed() == expected
        self._mirror.update()
        found["is delivered"] = self.recid in self._mirror.records
        check(f"{claim}: {', '.join(found)}", [name for name in found if not found[name]], [])
        return sorted(self._mirror.records)


def _fields(element):
    element.attrib.pop(SCHEMA_LOCATION, None)  # we add it where it is missing
    return fields(element)


def check_stored_output(site, act):
    recid = act("publish", "Buoy", "public", "typical")
    act("task", UPKEEP)
    record = Watched(site, act, recid)
    change = record.check_change
    unknown = sorted({*act("settings_read", recid)} - {*SETTINGS} - HARMLESS_SETTINGS)
    check("the fingerprint has the settings that the serializers read", unknown, [])
    check("GetRecord uses stored output", serializer_calls(act, record.get_record, "marc21"), 0)
    check("an open file is named", "readings.csv" in record.get_record("marc21"), True)

    change("restricting the files", "set_access", recid, "public", "restricted")
    named = [prefix for prefix in FORMATS if "readings.csv" in record.get_record(prefix)]
    check("no format names a restricted file", named, [])
    change("an embargo", "set_access", recid, "public", "restricted", "2998-01-01")
    change("lifting it", "lift_embargo", recid)

    act("edit_term", "cc-by-4.0", "Attribution, renamed")
    check("GetRecord shows a renamed term", "renamed" in record.get_record("oai_dc"), True)
    moved = change("indexing the record with the renamed term", "reindex", recid)
    check("no other record is delivered with it", moved, [recid])
    props = {"eurepo": "info:eu-repo/semantics/report"}
    change("a term's changed mapping", "edit_term", "dataset", None, props, at_once=False)
    change("a changed setting", "configure", "DATACITE_DATACENTER_SYMBOL", "EXAMPLE")
    moved = change("patched code, in a full run", "patch_serializer", at_once=False, full=True)
    check("only the record whose text differs is delivered", moved, [recid])

    act("set_access", recid, "restricted")
    shown = [prefix for prefix, found in record.listed().items() if found]
    shown += [prefix for prefix in FORMATS if "Buoy" in record.get_record(prefix)]
    check("a restricted record's stored output is gone at once", shown, [])
    act("task", UPKEEP)
    kept = "SELECT count(*) FROM oaiserver_rendition WHERE position('Buoy' IN body) > 0"
    check("and the task erases it", act("sql", kept), [[0]])
