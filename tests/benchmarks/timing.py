"""What the benchmarks share."""

import argparse
import timeit


def seconds(call, repeat=7):
    """The best time of one call, over `repeat` batches of at least 0.2 s."""
    timer = timeit.Timer(call)
    count, _ = timer.autorange()
    return min(timer.repeat(repeat, count)) / count


def verdict(what, value, *, least=None, most=None):
    met = value >= least if most is None else value <= most
    goal = f"at least {least:,}" if most is None else f"at most {most:,}"
    print(f"{what:<62}{value:>14,.3f}  ({goal}: {'met' if met else 'MISSED'})", flush=True)


def chosen(purpose):
    """The options of a benchmark that runs searches to a time limit."""
    parser = argparse.ArgumentParser(description=purpose)
    parser.add_argument("cases", nargs="*", help="names of cases (all)")
    parser.add_argument("--time-scale", type=float, default=1.0, help="times each limit (1)")
    parser.add_argument("--seeds", type=int, default=5, help="for searches that take one (5)")
    return parser.parse_args()
