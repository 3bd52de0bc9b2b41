"""The `sojourn` command. What is slow to import waits until it is used, so --help comes at once."""

import sys
from typing import Any

import typer
from typer.core import TyperGroup

from service.cli import commands, roles
from service.startup import CannotStart


class _Sojourn(TyperGroup):
    """As an option, --version would make typer import pydantic before any command's --help."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        if args == ["--version"]:
            from importlib.metadata import version

            typer.echo(f"sojourn {version('sojourn')}")
            raise typer.Exit
        return super().parse_args(ctx, args)


app = typer.Typer(
    cls=_Sojourn,
    help="Queueing computations, here or on a server. Try: sojourn solve model.yaml",
    epilog="sojourn COMMAND --help lists a command's flags. sojourn --version gives the release.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

for _command in commands.ALL:
    app.command(rich_help_panel="Compute")(_command)
for _role in (roles.serve, roles.api, roles.worker):
    app.command(
        rich_help_panel="Run the service",
        epilog="Each flag has a variable: --redis-url is SOJOURN_REDIS_URL.",
    )(_role)


def main() -> None:
    try:
        app(prog_name="sojourn")
    except CannotStart as error:
        sys.exit(f"sojourn: {error}")
