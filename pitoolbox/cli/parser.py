"""The commands and their options."""

from argparse import ArgumentParser

from pitoolbox import __version__


def build_parser() -> ArgumentParser:
    """The parser of every command."""
    parser = ArgumentParser(
        prog="pitoolbox",
        description="Process integration (pinch analysis). To begin: pitoolbox example",
    )
    parser.add_argument("--version", action="version", version=f"pitoolbox {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, purpose: str, *, reads: bool = True) -> ArgumentParser:
        sub = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        sub.add_argument("--json", action="store_true", help="print one JSON object")
        if reads:
            sub.add_argument("input", metavar="INPUT", help="a stream table or a case file")
        return sub

    def heat(sub: ArgumentParser) -> ArgumentParser:
        sub.add_argument("--dt-min", type=float, metavar="X", help="the least approach, ΔTmin")
        return sub

    sub = heat(command("target", "least heating and cooling, and the pinches"))
    sub.add_argument("--table", action="store_true", help="also give the problem table")
    sub.add_argument(
        "--sweep", nargs="*", type=float, metavar="X", help="also give targets at these ΔTmin"
    )

    sub = heat(command("crosscheck", "solve in Python and in Octave, and compare"))
    sub.add_argument("--reference", metavar="DIR", help="run the .m files in this folder")
    sub.add_argument(
        "--time-limit", type=float, default=120.0, metavar="S", help="seconds for each Octave call"
    )

    sub = command("example", "list the packaged examples, or copy one here", reads=False)
    sub.add_argument("name", nargs="?", metavar="NAME", help="the example to copy")
    return parser
