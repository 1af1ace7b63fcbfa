"""``oaiserver sets``."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

from .context import home_option, opened, plain, writing

if TYPE_CHECKING:
    from ..backends.base import Backend


@click.group()
@home_option
def sets() -> None:
    """Manage sets."""


def _set_options(command: Callable[..., None]) -> Callable[..., None]:
    options = (
        home_option,
        click.option("--pattern", help="A query, such as title:higgs, for the records it holds."),
        click.option("--description", help="A few sentences about it."),
        click.option("--name", help="What harvesters' users see."),
        click.argument("spec"),
    )
    for option in options:
        command = option(command)
    return command


@sets.command()
@_set_options
def add(spec: str, **values: str | None) -> None:
    """Make a set. One with no pattern holds the records that are added to it."""
    from ..models import OAISet

    with writing(makes_home=True):
        if _find(spec):
            raise click.ClickException(f"The set {spec!r} exists; `sets edit` changes it.")
        _save(OAISet(spec=spec), values)
    _report(f"Added the set {spec}.", spec)


@sets.command()
@_set_options
def edit(spec: str, **values: str | None) -> None:
    """Change a set. An empty value removes its name, description or pattern."""
    if all(value is None for value in values.values()):
        raise click.UsageError("Give --name, --description or --pattern.")
    with writing():
        _save(_existing(spec), values)
    _report(f"Changed the set {plain(spec)}.", spec)


@sets.command()
@click.argument("spec")
@home_option
def remove(spec: str) -> None:
    """Remove a set. Its records stay."""
    from ..core.database import db

    with writing():
        db.session.delete(_existing(spec))
        db.session.commit()
        click.echo(f"Removed the set {plain(spec)}.")


@sets.command("list")
@home_option
def list_() -> None:
    """Show each set's spec, number of records, name and pattern."""
    from ..ledger.statistics import count_members

    with opened() as state:
        listed = {each.spec: each for each in state.repository.listed_sets()}
        rows = [
            (plain(spec), f"{count_members(spec):,}", plain(s.name or ""), plain(s.pattern or ""))
            for spec, s in (listed | {s.spec: s for s in state.repository.catalog().sets}).items()
        ]
    table = [("Spec", "Records", "Name", "Pattern"), *rows]
    specs, counts, names, _ = (max(map(len, column)) for column in zip(*table, strict=True))
    for spec, count, name, pattern in table if rows else ():
        click.echo(f"{spec:{specs}}  {count:>{counts}}  {name:{names}}  {pattern}".rstrip())
    if not rows:
        click.echo("There are no sets.")


def _find(spec: str) -> Any:
    from ..models import OAISet

    return OAISet.query.filter_by(spec=spec).one_or_none()


def _existing(spec: str) -> Any:
    if (found := _find(spec)) is None:
        raise click.ClickException(f"There is no set {spec!r}; `sets list` shows them.")
    return found


def _save(oaiset: Any, values: dict[str, str | None]) -> None:
    from ..core.database import db
    from ..core.syntax import MAX_NAME_LENGTH

    if len(values["name"] or "") > MAX_NAME_LENGTH:
        raise click.ClickException(f"A set's name has at most {MAX_NAME_LENGTH} characters.")
    for name, value in values.items():
        if value is not None:
            setattr(oaiset, "search_pattern" if name == "pattern" else name, value or None)
    db.session.add(oaiset)
    db.session.commit()


def _report(done: str, spec: str) -> None:
    """Say how many records the set holds, so that a pattern that matches nothing is noticed."""
    # Opened anew, as `writing` does the set's work only when it ends.
    with opened() as state, state.outside_requests():
        click.echo(f"{done} {_size(state.backend, spec)}")


def _size(backend: "Backend", spec: str) -> str:
    from ..ledger.outbox import pending_specs
    from ..reports.set_contents import count_records, ignoring_outage, preview

    if spec not in pending_specs():
        if (count := count_records(backend, spec)) is None:
            return "Its records cannot be counted now."
        return f"It holds {_records(count)}."
    if pattern := backend.repository.catalog().patterns.get(spec):
        with ignoring_outage(backend):
            found = preview(backend, pattern)
            bound = "" if found.is_exact else "at least "
            return f"Its pattern matches {bound}{_records(found.count)}; its update is under way."
    return "Its update is under way."


def _records(count: int) -> str:
    return f"{count:,} record{'s' * (count != 1)}"
