from pathlib import Path

import click

from standoff.cli.console import console


@click.command()
@click.argument("folder", type=click.Path(exists=True, file_okay=False, resolve_path=True))
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=8000,
    metavar="N",
    help="The port on 127.0.0.1; 0 for a free one. Default: 8000.",
)
@click.option("--open", "opens", is_flag=True, help="Open the page in the default browser.")
def serve(folder: str, port: int, opens: bool) -> None:
    """View, export and compare the documents of a folder in a browser.

    Only this machine can reach the server. It reads nothing outside FOLDER and writes nothing
    into it. Ctrl-C stops it.

    \b
    Example:
      standoff serve corpus/ --open
    """

    def announce(address: str) -> None:
        click.echo(f"Serving at {address} (Ctrl-C stops)")
        if opens:
            click.launch(address)

    with console({}):
        from standoff import server

        server.serve(Path(folder), port, announce)
