"""The list of commands."""

from collections.abc import Sequence
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from edatoolbox import __version__
from edatoolbox._cli import coupler, explore, needs, setup, studies
from edatoolbox._cli.console import note

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


class _Command(TyperCommand):
    """Says so when an option is given twice, since all but the last would be dropped unseen."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        typed = [argument.partition("=")[0] for argument in args]
        for option in self.params:
            name = option.opts[0]
            if name.startswith("--") and not option.multiple and typed.count(name) > 1:
                note(f"Warning: {name} is given more than once, and only the last is used")
        return super().parse_args(ctx, args)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"edatoolbox {__version__}")
        raise typer.Exit


@app.callback()
def _toolbox(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Design inductive-power-transfer couplers.

    Example: edatoolbox design charger.toml --out results

    Exit status: 0 done, 1 a check failed, 2 bad input, 3 the target cannot be met, 4 the
    solver is missing or failed.
    """


for command in (
    setup.new,
    coupler.design,
    needs.check,
    explore.explore,
    coupler.analyze,
    studies.sweep,
    studies.optimize,
    studies.exposure,
    coupler.compare,
    coupler.export,
    setup.doctor,
):
    app.command(cls=_Command)(command)


def run(arguments: Sequence[str]) -> None:
    """Typer builds the options of every command that it has, so it is left only the one that is named."""
    every = app.registered_commands
    named = [own for own in every if own.callback and own.callback.__name__ in arguments[:1]]
    app.registered_commands = named or every
    try:
        app(prog_name="edatoolbox")
    finally:
        app.registered_commands = every
