"""Full harvests of a real InvenioRDM 14, with its own invenio-oaiserver and with this package.

Run ``python -m benchmarks.rdm``; it needs what ``tests/rdm/run`` needs. Both packages serve the
same database and index with the same settings, each from one gunicorn worker. The run fails unless
they give the same text in every record.
"""

import argparse
from functools import partial

from lxml import etree

from benchmarks.client import Fetch, bare, harvest, pages, side_by_side
from tests.rdm.instance import Instance, new_instance, set_up_empty
from tests.support.site import nodes

TARGETS = {"oai_dc": 25, "marc21": 25, "oai_datacite": 10}
"""How many times as fast each format is meant to be."""


def texts(fetch: Fetch, prefix: str) -> dict[str, list[tuple[str, str]]]:
    """The name and text of every element of every record's metadata, by identifier."""
    return {
        nodes(record, "o:header/o:identifier/text()")[0]: [
            (element.tag, (element.text or "").strip())
            for element in nodes(record, "o:metadata//*")
        ]
        for _, body in pages(fetch, f"metadataPrefix={prefix}")
        for record in nodes(etree.fromstring(body), "o:ListRecords/o:record")
    }


def harvests(fetch: Fetch, prefix: str, times: int) -> None:
    for _ in range(times):
        harvest(fetch, f"metadataPrefix={prefix}")


def compare(title: str, old: Fetch, ours: Fetch, count: int, rounds: int, repeats: int) -> None:
    """In each round the old package is harvested once, and ours ``repeats`` times in a row."""
    print(f"{title}\n{'':14}{'5.1.1':>10}{'ours':>10}{'times':>8}{'target':>8}   (records/s)")
    for prefix, target in TARGETS.items():
        expected = texts(old, prefix)
        if len(expected) != count or texts(ours, prefix) != expected:
            raise RuntimeError(f"The two packages do not give the same {count} records as {prefix}")
        turns = partial(harvests, old, prefix, 1), partial(harvests, ours, prefix, repeats)
        slow, all_ours = side_by_side(rounds, *turns)
        fast = all_ours / repeats
        print(f"{prefix:14}{count / slow:10,.0f}{count / fast:10,.0f}{slow / fast:8.1f}{target:8}")


def fill(site: Instance, count: int, kind: str) -> None:
    """Publish the records with the old package installed, then switch to ours."""
    with site.running() as act:
        set_up_empty(site, act)
        community = act("add_community", "physics")
        act("join", act("publish", "Buoy 0", "public", kind), community)
        for number in range(1, count):
            act("publish", f"Buoy {number}", "public", kind)
    site.install_ours()
    site.invenio("alembic", "upgrade")


def measure(site: Instance, count: int, rounds: int) -> None:
    site.invenio("oaiserver", "sync")
    with (
        site.behind_gunicorn(site.install_old_beside()) as old_port,
        site.behind_gunicorn() as our_port,
    ):
        old, ours = bare(old_port), bare(our_port)
        harvests(ours, "oai_dc", 250)  # until Java has compiled the cluster's code
        # One harvest of ours is too short to time.
        compare("With the output stored", old, ours, count, rounds, repeats=10)
        with site.running() as act:
            act("sql", "DELETE FROM oaiserver_rendition")
        compare("With nothing stored yet", old, ours, count, 1, repeats=1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=int, default=200)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--kind", choices=("typical", "minimal"), default="typical")
    options = parser.parse_args()
    with new_instance() as site:
        fill(site, options.records, options.kind)
        print(f"{options.records} {options.kind} records, Python {site.python_version()}")
        measure(site, options.records, options.rounds)


if __name__ == "__main__":
    main()
