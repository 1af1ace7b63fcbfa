"""``oaiserver serve`` and ``oaiserver worker``."""

import click

from .context import home_option, opened


@click.command()
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@click.option("--port", default=5000, type=click.IntRange(0, 65535), show_default=True)
@click.option("--workers", default=2, type=click.IntRange(1), show_default=True, help="Processes.")
@click.option("--access-log", metavar="FILE", help="Log each request there; - is standard output.")
@home_option
def serve(host: str, port: int, workers: int, access_log: str | None = None) -> None:
    """Serve /oai2d on a production web server."""
    from ..standalone.server import Server

    def announce(address: str) -> None:
        click.echo(f"Serving. Try {address}/oai2d?verb=Identify")
        if "home" in state.app.view_functions:
            click.echo(f"The pages for people are at {address}/")

    with opened(makes_home=True) as state:
        server = Server(state.app, host, port, workers, announce, access_log)
    server.run()


@click.command()
@click.option(
    "--concurrency", default=2, type=click.IntRange(1), show_default=True, help="Processes."
)
@home_option
def worker(concurrency: int) -> None:
    """Run a Celery worker, with the periodic task that runs pending jobs and the reconciler."""
    from ..standalone.worker import Worker

    with opened() as state:
        runner = Worker(state.dispatcher.celery, concurrency)
    runner.run()
