"""Takes InvenioRDM from the old package to ours and back, then through our 6.1.0 to ours.

It is started by `run`.
"""

import json
import sys
import time
from dataclasses import dataclass
from urllib.request import urlopen

from lxml import etree

from tests.rdm.checks import FORMATS, UPKEEP, check, check_same, failures, served
from tests.rdm.instance import OUR_EARLIER_RELEASE, new_instance, set_up_empty
from tests.rdm.openaire import check_openaire
from tests.rdm.stored_output import check_stored_output, serializer_calls
from tests.support.search import Mirror
from tests.support.site import PREFIX, nodes

LAST_OLD_REVISION = "f9b1e3f7d3b1"


@dataclass
class Content:
    community: str
    member: str
    other: str
    secret: str
    spare: list[str]


def new_set(spec, pattern):
    return {"spec": spec, "name": spec.title(), "description": "", "search_pattern": pattern}


def formats_with(site, name, path):
    """The formats in which GetRecord has a node. Without a DOI, RDM's DataCite is not valid."""
    query = {"verb": "GetRecord", "identifier": PREFIX + name}
    replies = {prefix: site.get({**query, "metadataPrefix": prefix}) for prefix in FORMATS}
    return [prefix for prefix, body in replies.items() if nodes(etree.fromstring(body), path)]


def set_up(site, act):
    set_up_empty(site, act)
    content = Content(
        act("add_community", "physics"),
        act("publish", "Higgs boson"),
        act("publish", "Higgs decay"),
        act("publish", "Higgs secret", "restricted"),
        [act("publish", f"Quark {number}") for number in range(9)],  # to make a second page
    )
    act("join", content.member, content.community)
    act("sets", "create", new_set("higgs", "metadata.title:higgs"))
    return content


def check_changes(site, act, content):
    mirror = Mirror(site)

    def delivered(*call):
        """What an incremental harvest brings after an action and the periodic task."""
        time.sleep(1)  # `from` is in whole seconds
        mirror.update()
        mirror.records.clear()
        act(*call)
        act("task", UPKEEP)
        mirror.update()
        return {name: (each.deleted, each.sets) for name, each in mirror.records.items()}

    other, community = content.other, content.community
    deleted, restricted, *_ = content.spare
    for action in ("open_draft", "discard_draft", "count_views"):
        before = act("indexed", other)
        moved = delivered(action, other)
        changed = [key for key, value in act("indexed", other).items() if before[key] != value]
        check(f"{action} changes {changed} and no datestamp", (len(changed), moved), (1, {}))
    updated = act("indexed", other)["updated"]
    joined = {other: (False, ["community-physics", "higgs"])}
    check("joining a community is delivered", delivered("join", other, community), joined)
    members = sorted([content.member, other])
    check("the community's set has the record", site.names(set="community-physics"), members)
    left = {other: (False, ["higgs"])}
    check("leaving it is delivered", delivered("leave", other, community), left)
    check("the set has lost the record", site.names(set="community-physics"), [content.member])
    check("RDM's own date moved with neither", act("indexed", other)["updated"], updated)
    check("a deletion is delivered", delivered("delete", deleted), {deleted: (True, [])})
    moved = delivered("set_access", restricted, "restricted")
    check("a restriction is delivered", moved, {restricted: (True, [])})
    gone = [formats_with(site, name, "//o:header/@status") for name in (deleted, restricted)]
    check("GetRecord gives both as deleted in 8 formats", gone, [FORMATS, FORMATS])
    moved = delivered("set_access", restricted, "public")
    check("a record that is opened again is delivered", moved, {restricted: (False, [])})

    act("set_access", restricted, "restricted")
    fresh = act("publish", "Between runs")
    listed = site.names()
    check("between runs, lists are current", (fresh in listed, restricted in listed), (True, False))
    act("set_access", fresh, "restricted")
    act("task", UPKEEP)
    check("a record that was public only between runs is deleted", fresh in site.deleted(), True)
    secret = site.ask("GetRecord", identifier=PREFIX + content.secret, metadataPrefix="oai_dc")
    traces = secret.errors, content.secret in [each.name for each in site.harvest()]
    check("a record that was never public leaves no trace", traces, (["idDoesNotExist"], False))


def check_set_service(site, act, content):
    made = act("sets", "create", new_set("chosen", "metadata.title:boson"))
    check("a set made by RDM's service is filled", site.names(set="chosen"), [content.member])
    act("sets", "update", made["id"], new_set("chosen", "metadata.title:decay"))
    check("a changed pattern applies", site.names(set="chosen"), [content.other])
    passing = act("sets", "create", new_set("passing", "metadata.title:quark"))
    act("sets", "delete", passing["id"])
    specs = {spec for each in site.harvest() for spec in each.sets}
    check("a deleted set leaves the headers", "passing" in specs, False)
    act("join", content.other, act("add_community", "chemistry"))
    check("a new community is a set", site.names(set="community-chemistry"), [content.other])
    check("RDM's upgrade step rebuilds the sets' index", act("update_percolator_index"), True)
    act("join", content.member, act("add_community", "biology"))
    act("task", UPKEEP)
    check("sets work after it", site.names(set="community-biology"), [content.member])
    found = sorted(each["spec"] for each in act("sets", "search", {})["hits"]["hits"])
    expected = ["chosen", "community-biology", "community-chemistry", "community-physics", "higgs"]
    check("the service lists the sets", found, expected)
    check("the service lists 8 formats", act("sets", "read_all_formats")["hits"]["total"], 8)


def check_upgrade_from_our_earlier_release(site, content):
    print("== With this package's release 6.1.0")
    site.install_ours(OUR_EARLIER_RELEASE)
    site.invenio("alembic", "upgrade")
    with site.running() as act:
        act("task", UPKEEP)
        act("delete", content.spare[-1])
        act("task", UPKEEP)
        check("it has a deleted header", site.deleted(), [content.spare[-1]])
        check("it stores nothing", act("sql", "SELECT count(*) FROM oaiserver_rendition"), [[0]])
        before, token = served(site), next(site.pages("ListIdentifiers")).token
        rest = [each.name for each in site.ask("ListIdentifiers", resumptionToken=token).records]

    print("== With this package again")
    site.install_ours()
    site.invenio("alembic", "upgrade")
    with site.running() as act:
        check_same(site, before, "at once")
        reply = site.ask("ListIdentifiers", resumptionToken=token)
        check("a harvest that 6.1.0 began goes on", [each.name for each in reply.records], rest)
        act("task", UPKEEP)
        calls = serializer_calls(act, check_same, site, before, "after the periodic task")
        check("the periodic task alone has stored all formats", calls, 0)


def main():
    with new_instance() as site:
        print(f"== With invenio-oaiserver 5.1.1, on Python {site.python_version()}")
        with site.running() as act:
            content = set_up(site, act)
            before = served(site)
            old_token = next(site.pages("ListIdentifiers")).token
        check("it serves 11 records in 8 formats", {len(before[p]) for p in FORMATS}, {11})

        print("== With this package")
        site.install_ours()
        site.invenio("alembic", "upgrade")
        with site.running() as act:
            check_same(site, before, "before sync")
            errors = site.ask("ListIdentifiers", resumptionToken=old_token).errors
            check("a token of the old package is refused", errors, ["badResumptionToken"])
            claimed = site.ask("Identify").text("//o:deletedRecord")
            check("before sync, deletions are not promised", claimed, "transient")
            print(site.invenio("oaiserver", "sync"), end="")
            calls = serializer_calls(act, check_same, site, before, "after sync")
            check("the web server uses what the command has stored", calls, 0)
            claimed = site.ask("Identify").text("//o:deletedRecord")
            check("after sync, they are", claimed, "persistent")
            live = formats_with(site, content.member, "//o:metadata/*")
            check("GetRecord gives a record in 8 formats", live, FORMATS)
            with urlopen(f"{site.url}/oai2d?verb=Identify") as response:
                check("a harvester is given no session", response.headers["Set-Cookie"], None)
            check_changes(site, act, content)
            check_set_service(site, act, content)
            act("task", UPKEEP)
            status = json.loads(site.invenio("oaiserver", "status", "--json"))
            found = [status[key] for key in ("records", "deleted", "sets", "pending", "problems")]
            check("status: 9 records, 3 deleted, 5 sets, nothing amiss", found, [9, 3, 5, 0, []])
            check_stored_output(site, act)
            check_openaire(site, act)
            ours = served(site)
            sets = {each.name: each.sets for each in site.harvest() if not each.deleted}

        print("== Back with invenio-oaiserver 5.1.1")
        site.invenio("alembic", "downgrade", LAST_OLD_REVISION)
        site.install_old()
        site.invenio("alembic", "upgrade")
        with site.running():
            again = served(site)
            for part in ("sets", "members of sets"):
                check(f"the {part} are kept", again[part], ours[part])
            found = {name: sorted(site.record(name).sets) for name in sets}
            check("headers name the same sets", found, sets)

        check_upgrade_from_our_earlier_release(site, content)
    sys.exit(f"{len(failures)} failed." if failures else 0)


if __name__ == "__main__":
    main()
