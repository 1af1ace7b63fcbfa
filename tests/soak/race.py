"""Race writers against two incremental harvesters, kill things, and count the wrong records."""

import random
import signal
import sys
import threading
import time
from collections import Counter
from http.client import HTTPException

import click

from tests.soak.site import SoakSite
from tests.support.data import SHARED_DATA
from tests.support.mirror import Mirror
from tests.support.programs import UnavailableError

KINDS = ("sqlite", "postgresql", "search")
FAULTS_IN_A_ROUND = 10
SETTLING_SECONDS = 240


class Harvesting(threading.Thread):
    """Harvests over and over. It asks again after a 503 or a broken connection."""

    def __init__(self, harvester, set_spec):
        super().__init__(daemon=True)
        self.mirror, self.counts, self.invalid = Mirror(harvester, set_spec), Counter(), []
        self.copy, self.is_wanted = {}, True

    def run(self):
        while self.is_wanted:
            try:
                has_ended = self.mirror.page()
            except UnavailableError:
                self.counts["answers of 503"] += 1
            except (OSError, HTTPException):
                self.counts["broken connections"] += 1
            except Exception as error:
                self.invalid.append(repr(error))
            else:
                self.counts["pages"] += 1
                if not has_ended:
                    continue
                self.copy = dict(self.mirror.copy)
                self.counts["harvests"] += 1
            time.sleep(0.1)


def wait_until_quiet(site, harvesters):
    """Wait for the pending work and then for a whole harvest. Return what did not end."""
    deadline = time.monotonic() + SETTLING_SECONDS

    def wait_for(condition):
        while not (is_met := condition()) and time.monotonic() < deadline:
            time.sleep(0.2)
        return is_met

    time.sleep(1)  # a killed writer's commit may still be on its way
    if not wait_for(lambda: not site.pending()):
        return [f"Jobs are left: {Counter(site.pending())}"]
    for _ in range(2 if site.has_index else 0):  # the first may have begun before the last fault
        earlier = (None, site.last_run())
        if not wait_for(lambda earlier=earlier: site.last_run() not in earlier):
            return ["The reconciler does not end a run."]
    goals = [(each, each.counts["harvests"] + 2) for each in harvesters]
    if not wait_for(lambda: all(each.counts["harvests"] >= goal for each, goal in goals)):
        return ["A harvest does not end."]
    return []


def differences(expected, found, label):
    return {
        (label, name): f"{label}, {name}: {found.get(name)} instead of {expected.get(name)}"
        for name in expected.keys() | found.keys()
        if expected.get(name) != found.get(name)
    }


def soak(kind, rounds, seed, has_lock, word):
    """Run on one kind of site, print the result, and tell whether all was right."""
    chance, wrong, problems = random.Random(seed), {}, []
    with SoakSite(kind, chance, has_lock) as site:
        site.start()
        harvesters = whole, of_set = [Harvesting(site.web.harvester, s) for s in (None, "a")]
        for each in harvesters:
            each.start()
        for _ in range(rounds):
            for _ in range(FAULTS_IN_A_ROUND):
                for _ in range(chance.randint(10, 30)):
                    site.keep_writing()
                    time.sleep(0.1)
                site.disturb(word)
            site.stop_writers()
            problems += wait_until_quiet(site, harvesters)
            expected, tags = site.records()
            inside = {name: held for name, held in expected.items() if {"a", "a:b"} & {*held[1]}}
            wrong |= differences(expected, whole.copy, "whole copy")
            wrong |= differences(inside, of_set.copy, "copy of one set")
            wrong |= differences({n: held[1] for n, held in expected.items()}, tags, "_oai.sets")
        for each in harvesters:
            each.is_wanted = False
            each.join()
        site.note_tracebacks(site.web)
        site.events["undos"] = site.undos()
    invalid = whole.invalid + of_set.invalid
    problems += site.tracebacks + ([] if expected else ["No record was written."])
    names = {name for _, name in wrong}
    click.echo(
        f"{kind}: {len(names):,} wrong of {len(expected):,} records, {len(invalid)} invalid pages"
    )
    for counts in (whole.counts + of_set.counts, site.events):
        click.echo("  " + ", ".join(f"{name}: {n:,}" for name, n in sorted(counts.items())))
    for line in [*list(wrong.values())[:5], *invalid[:5], *problems[:5]]:
        click.echo(f"  ! {line}")
    return not (wrong or invalid or problems)


@click.command(help=__doc__)
@click.argument("kinds", nargs=-1, type=click.Choice(KINDS))
@click.option(
    "--rounds",
    default=3,
    type=click.IntRange(1),
    show_default=True,
    help=f"Races with {FAULTS_IN_A_ROUND} faults each; the copies are checked after each.",
)
@click.option("--seed", default=1, show_default=True, help="Of the records and the faults.")
@click.option("--without-lock", is_flag=True, help="Take out the commit lock, to see it fail.")
@click.option("--faults", "word", default="", help="Only those with this word in their name.")
def main(kinds, rounds, seed, without_lock, word):
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))  # so that the servers are stopped
    if not (SHARED_DATA / "schemas").is_dir():
        click.echo("The official schemas are absent, so pages need only be well-formed.")
    results = [soak(kind, rounds, seed, not without_lock, word) for kind in kinds or KINDS]
    sys.exit(not all(results))


if __name__ == "__main__":
    main(prog_name="tests/soak/run")
