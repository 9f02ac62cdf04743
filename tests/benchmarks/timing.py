"""What the benchmarks share."""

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
