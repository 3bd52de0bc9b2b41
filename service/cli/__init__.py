"""The `sojourn` command. What is slow to import waits until it is used, so --help comes at once."""

import sys
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from service.cli import commands, roles
from service.startup import CannotStart

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


class _Command(TyperCommand):
    def get_help_option(self, ctx: Any) -> Any:
        """It takes no value, and typer would show it as taking a <bool>."""
        if option := super().get_help_option(ctx):
            option.metavar, option.help = " ", "Show this."
        return option


for _command in commands.ALL:
    app.command(cls=_Command, rich_help_panel="Compute")(_command)
for _role in (roles.serve, roles.api, roles.worker):
    app.command(
        cls=_Command,
        rich_help_panel="Run the service",
        epilog="Each flag has a variable: --redis-url is SOJOURN_REDIS_URL.",
    )(_role)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        typer.echo(f"sojourn {version('sojourn')}")
        raise typer.Exit


def _show_help(context: typer.Context, wanted: bool) -> None:
    if wanted:
        typer.echo(context.get_help())
        raise typer.Exit


# typer's own --help, where it is not given, imports pydantic before a command can show its help.
@app.callback(add_help_option=False)
def _sojourn(
    version: Annotated[
        bool,
        typer.Option("--version", metavar=" ", help="Show the release.", callback=_show_version),
    ] = False,
    usage: Annotated[
        bool, typer.Option("--help", "-h", metavar=" ", help="Show this.", callback=_show_help)
    ] = False,
) -> None:
    """Queueing computations, here or on a server. Try: sojourn solve model.yaml"""


def main() -> None:
    try:
        app(prog_name="sojourn")
    except CannotStart as error:
        sys.exit(f"sojourn: {error}")
