"""The commands and their options."""

from argparse import ArgumentParser, ArgumentTypeError

from pitoolbox import __version__


def _assignment(text: str) -> tuple[str, float]:
    name, _, value = text.rpartition("=")
    try:
        return name, float(value)
    except ValueError:
        raise ArgumentTypeError(f"{text!r}: give a name and a number, as in HP=1500") from None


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
            table = sub.add_argument_group("reading the table")
            table.add_argument(
                "--columns",
                metavar="LIST",
                help="every column in order (name,cp,supply,target) or some (cp=D,supply=T1)",
            )
            table.add_argument("--sheet", metavar="NAME", help="the sheet that holds the streams")
            table.add_argument("--decimal", choices=("point", "comma"), help="the decimal mark")
        return sub

    def heat(sub: ArgumentParser) -> ArgumentParser:
        sub.add_argument("--dt-min", type=float, metavar="X", help="the least approach, ΔTmin")
        sub.add_argument("--utilities", metavar="FILE", help="a table of utilities")
        sub.add_argument(
            "--hours-per-year", type=float, metavar="H", help="for prices per MWh or GJ (8760)"
        )
        return sub

    def mass(sub: ArgumentParser) -> ArgumentParser:
        sub.add_argument(
            "--reversed",
            choices=("error", "skip", "swap"),
            help="what to do with rich or lean streams that run the wrong way (error)",
        )
        return sub

    def recycle(sub: ArgumentParser) -> ArgumentParser:
        sub.add_argument(
            "--fresh-impurity", type=float, metavar="X", help="impurity of the fresh supply (0)"
        )
        return forbid(sub)

    def forbid(sub: ArgumentParser) -> ArgumentParser:
        sub.add_argument(
            "--forbid",
            nargs=2,
            action="append",
            dest="forbidden",
            metavar=("FROM", "TO"),
            help="a connection or match that is not allowed; may be repeated",
        )
        return sub

    def limits(sub: ArgumentParser) -> ArgumentParser:
        sub.add_argument(
            "--require",
            nargs=2,
            action="append",
            dest="required",
            metavar=("HOT", "COLD"),
            help="a match that must be made; may be repeated",
        )
        sub.add_argument("--min-duty", type=float, metavar="X", help="the least duty of a match")
        sub.add_argument(
            "--max-distance", type=float, metavar="X", help="the greatest distance of a match"
        )
        return sub

    def constrained(name: str, purpose: str, *figures: str, plots: bool = True) -> ArgumentParser:
        return limits(forbid(heat(solver(name, purpose, *figures, plots=plots))))

    def networked(name: str, purpose: str) -> ArgumentParser:
        sub = constrained(name, purpose)
        sub.add_argument("--exchanger", metavar="NAME", help="plot this unit, not the grid diagram")
        return sub

    def any_kind(name: str, purpose: str) -> ArgumentParser:
        sub = limits(recycle(mass(heat(command(name, purpose)))))
        sub.add_argument("--network", metavar="FILE", help="a network file to include")
        return sub

    def solver(name: str, purpose: str, *figures: str, plots: bool = True) -> ArgumentParser:
        sub = command(name, purpose)
        sub.add_argument("--save", metavar="FILE", help="save the result as .mat, .xlsx or .json")
        if plots:
            sub.add_argument("--plot", metavar="FILE", help="write a figure as .png, .svg or .pdf")
        if figures:
            sub.add_argument(
                "--figure", choices=figures, default=figures[0], help=f"what to plot ({figures[0]})"
            )
        return sub

    figures = "composite shifted grand balanced intervals cascade sweep apart overlap".split()
    sub = constrained("target", "least heating and cooling, and the pinches", *figures)
    sub.add_argument(
        "--upright",
        choices=("temperature", "heat"),
        default="temperature",
        help="the vertical axis of the curves",
    )
    sub.add_argument("--table", action="store_true", help="also give the problem table")
    sub.add_argument(
        "--sweep", nargs="*", type=float, metavar="X", help="also give targets at these ΔTmin"
    )

    sub = mass(solver("mass", "mass exchange targets, and the cheapest agents"))
    sub.add_argument("--table", action="store_true", help="also print the interval table")

    recycle(solver("recycle", "least fresh and waste, and an allocation", "pinch", "allocation"))

    sub = heat(solver("cost", "area, units and cost targets, and their trade-offs"))
    sub.add_argument(
        "--optimise",
        "--optimize",
        choices=("dt-min", "loads", "steps"),
        help="find the best ΔTmin, or the best loads: at once, or in steps of one load at a time",
    )
    sub.add_argument("--crisscross", action="store_true", help="find the best shifts as well")
    sub.add_argument("--single-system", action="store_true", help="count N − 1 units in all")
    for flag, purpose in (("load", "fix a utility's load"), ("shift", "give a crisscross shift")):
        sub.add_argument(
            f"--{flag}",
            type=_assignment,
            action="append",
            metavar="NAME=X",
            help=f"{purpose}; may be repeated",
        )

    sub = constrained(
        "matches", "the fewest hot-cold matches at the least utility cost", plots=False
    )
    sub.add_argument(
        "--time-limit", type=float, default=60.0, metavar="S", help="seconds to search (60)"
    )

    sub = networked("design", "design a heat exchanger network")
    sub.add_argument(
        "--method",
        choices=("pinch", "min-cost"),
        default="pinch",
        help="for the most recovery, or for the lowest annual cost (pinch)",
    )
    sub.add_argument("-o", "--output", metavar="NETWORK.json", help="write the network here")
    sub.add_argument(
        "--time-limit", type=float, metavar="S", help="seconds to search (min-cost: 60)"
    )
    sub.add_argument("--seed", type=int, default=0, metavar="N", help="for the random choices (0)")
    sub.add_argument("--explain", action="store_true", help="also tell each step in words")

    search = sub.add_argument_group("for --method min-cost")
    search.add_argument("--min-approach", type=float, metavar="X", help="the least approach (any)")
    search.add_argument("--no-splits", action="store_true", help="split no stream")
    search.add_argument("--max-units", type=int, metavar="N", help="at most this many units")
    search.add_argument("--start", metavar="FILE", help="a network to start from")
    search.add_argument(
        "--iterations", type=int, metavar="N", help="structures to try; a seed then repeats exactly"
    )
    search.add_argument("--workers", type=int, metavar="N", help="cores to use (all)")
    search.add_argument(
        "--by-units", metavar="DIR", help="write the best network for each number of units here"
    )

    sub = networked("check", "rate a network, and say why it misses its targets")
    sub.add_argument("network", metavar="NETWORK.json", help="the network file")

    sub = networked("relax", "trade a small unit for some energy, by a loop and a path")
    sub.add_argument("network", metavar="NETWORK.json", help="the network file")
    sub.add_argument("--remove", metavar="NAME", help="the unit (the one that costs least)")
    sub.add_argument("-o", "--output", metavar="FILE", help="write the new network here")

    sub = any_kind("report", "write the data, targets, tables and figures to one file")
    sub.add_argument("-o", "--output", required=True, metavar="FILE", help=".html, .xlsx or .mat")

    sub = any_kind("crosscheck", "solve in Python and in Octave, and compare")
    sub.add_argument("--reference", metavar="DIR", help="run the .m files in this folder")
    sub.add_argument(
        "--time-limit", type=float, default=120.0, metavar="S", help="seconds for each Octave call"
    )

    sub = command("example", "list the packaged examples, or copy one here", reads=False)
    sub.add_argument("name", nargs="?", metavar="NAME", help="the example to copy")
    return parser
