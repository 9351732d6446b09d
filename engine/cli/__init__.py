"""The `hemoplan` command."""

import io
import sys
from collections.abc import Callable, Sequence
from typing import Annotated, NoReturn

import typer

from engine.case.diagnostics import CaseError, error
from engine.cli import commands, output
from engine.cli.dispatch import dispatch
from engine.cli.doctor import doctor
from engine.cli.sweep import sweep
from engine.studies.registry import STUDIES

OpenDashboard = Callable[[str, int | None, bool], None]


def build_app(open_dashboard: OpenDashboard) -> typer.Typer:
    """Build the command with its subcommands. The dashboard is passed in, since the engine may not import it."""
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)

    @app.callback(invoke_without_command=True)
    def dashboard(
        context: typer.Context,
        host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
        port: Annotated[int | None, typer.Option(min=1, max=65535, help="By default the first free from 8501.")] = None,
        browser: Annotated[bool, typer.Option(help="Open a browser tab.")] = True,
    ) -> None:
        """Plan a blood service's banks, routes and shipments. With no command, open the dashboard.

        To begin, try: hemoplan network sample:istanbul-service
        """
        if context.invoked_subcommand is None:
            open_dashboard(host, port, browser)

    own = {"levels": commands.levels, "week": commands.week, "dispatch": dispatch}
    for name, study in STUDIES.items():
        app.command(name, help=study.question, short_help=study.menu[1])(own.get(name) or commands.study_command(name))
    for command in (commands.check, commands.evaluate, sweep, commands.simulate, doctor):
        app.command()(command)
    return app


def main(open_dashboard: OpenDashboard, arguments: Sequence[str] | None = None) -> NoReturn:
    """Run the command and exit with its status. Bad input prints its diagnostics instead of a traceback."""
    arguments = sys.argv[1:] if arguments is None else list(arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A console's code page may lack the letters of a hospital's name.
            stream.reconfigure(errors="replace")
    try:
        status = build_app(open_dashboard)(arguments, prog_name="hemoplan", standalone_mode=False)
    except CaseError as fault:
        status = output.refuse(fault.problems, as_json="--json" in arguments)
    except typer.TyperException as fault:
        usage = error(f"{fault.format_message().rstrip('.')}. See hemoplan --help.")
        status = output.refuse([usage], as_json="--json" in arguments)
    sys.exit(status or 0)
