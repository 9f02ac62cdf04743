"""The command line: arguments in, results out."""

import io
import os
import sys
import warnings
from collections.abc import Sequence

from pitoolbox.cli.parser import build_parser
from pitoolbox.errors import InfeasibleError, InputError, OracleError, PinchWarning


def _say(kind: str, message: object) -> None:
    print(f"{kind}: {message}", file=sys.stderr)


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command. The status is 0, 1 for a failed check or no solution, 2 for bad input."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy console has no Δ
    options = build_parser().parse_args(argv)

    from pitoolbox.cli import commands, output

    with warnings.catch_warnings():
        warnings.simplefilter("default", PinchWarning)
        warnings.showwarning = lambda message, *_, **__: _say("warning", message)
        try:
            status: int = getattr(commands, options.command)(options)
            sys.stdout.flush()
        except InfeasibleError as error:
            _say("infeasible", error)
            if options.json:
                output.print_json({"feasible": False, "reason": str(error)})
            return 1
        except (InputError, OracleError) as error:
            _say("error", error)
            return 2
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 0
        except OSError as error:
            _say("error", f"{error.filename}: {error.strerror}" if error.filename else error)
            return 2
        except KeyboardInterrupt:
            _say("stopped", "interrupted")
            return 130
        except Exception as error:
            if os.environ.get("PITOOLBOX_TRACEBACK"):
                raise
            cure = "This is a fault in pitoolbox; set PITOOLBOX_TRACEBACK=1 to see where"
            _say("error", f"{type(error).__name__}: {error}. {cure}")
            return 2
    return status
