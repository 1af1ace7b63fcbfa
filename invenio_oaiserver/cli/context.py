"""What the commands share: finding the app, finishing its work, and reporting mistakes."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from ..backends.base import Backend
    from ..ext import OAIServerState

_HOME = "oaiserver.home"


def _remember_home(context: click.Context, _: Any, value: str | None) -> None:
    if value is not None:
        context.meta[_HOME] = value


home_option = click.option(
    "--home",
    metavar="FOLDER",
    expose_value=False,
    callback=_remember_home,
    help="The server's folder. Default: OAISERVER_HOME, else ./oaiserver-data.",
)


def given_home() -> str | None:
    """The value of ``--home``, wherever on the command line it stands."""
    return click.get_current_context().meta.get(_HOME)


def plain(text: str) -> str:
    """Escape the control characters in text from outside, which a terminal would act on."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def warn(message: str) -> None:
    """Report a problem."""
    click.echo(plain(message), err=True)


@contextmanager
def opened(makes_home: bool = False, prepares: bool = True) -> Iterator["OAIServerState"]:
    """The host app's state under ``flask``, else the standalone server's, in an app context.

    Only a command that adds content or serves makes a home, so a mistyped path makes nothing.
    Without ``prepares``, the standalone server's database is neither opened nor created.
    """
    import sqlalchemy as sa
    from flask.cli import ScriptInfo

    from ..core.database import db
    from ..core.supported_databases import check_encoding, is_damage, is_read_only
    from ..errors import OAIServerError
    from ..ledger.outbox import describe
    from ..proxies import EXTENSION
    from ..reports.damage import RESTORE_ADVICE

    context = click.get_current_context()
    try:
        host = context.find_object(ScriptInfo)
        if host is None or _HOME in context.meta:
            from ..standalone.app import build_app, create_app
            from ..standalone.home import SETTINGS_FILE, find_home

            home = find_home(given_home())
            if not (makes_home or (home / SETTINGS_FILE).exists()):
                raise click.ClickException(f"{home} is no server's folder; name one with --home.")
            app = create_app(home) if prepares else build_app(home)
            with app.app_context():  # SQLite empties its log when the last connection is closed
                context.call_on_close(db.engine.dispose)
        elif EXTENSION not in (app := host.load_app()).extensions:
            raise click.ClickException("This app does not have the extension InvenioOAIServer.")
        with app.app_context():
            if host and prepares and db.engine.dialect.name == "postgresql":
                with db.engine.connect() as connection:
                    check_encoding(connection)
            yield app.extensions[EXTENSION]
    except OAIServerError as error:
        raise click.ClickException("\n".join(map(plain, str(error).splitlines()))) from error
    except (sa.exc.DBAPIError, sqlite3.Error) as error:
        reason = f"The database failed ({describe(error)}). What was committed before is kept."
        if is_read_only(error):
            reason += " It is read-only, as a standby is; name the primary server."
        elif is_damage(error):
            reason += f" {RESTORE_ADVICE}"
        raise click.ClickException(reason) from error
    except BrokenPipeError:
        raise  # click ends quietly
    except OSError as error:
        raise click.ClickException(plain(str(error))) from error
    except UnicodeEncodeError as error:
        raise click.ClickException(f"{error.object!a} is not valid text") from error


@contextmanager
def writing(makes_home: bool = False) -> Iterator["Backend"]:
    """The back end, for a command that writes. Without a broker, its jobs are run at the end."""
    from ..errors import UnavailableError
    from ..jobs import periodic, runner
    from ..ledger import outbox

    with opened(makes_home) as state, state.outside_requests():
        if state.dispatcher.celery:
            yield state.backend
            return
        with runner.running_own_jobs():
            yield state.backend
            try:
                periodic.upkeep(state.backend, runner.JobScope.ALL)
            except UnavailableError as error:
                warn(str(error))
        if failing := outbox.failing():
            raise click.ClickException(
                f"The change is saved, but work is pending: {failing[0].error} Mend that, and the"
                " server or `oaiserver sync` finishes it."
            )
