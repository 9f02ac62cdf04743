"""Mass exchange and recycle targets for 100,000 streams, beside a sort of their end points."""

import numpy as np

import pitoolbox as pt
from tests.benchmarks.timing import seconds, verdict

if __name__ == "__main__":
    rng, count = np.random.default_rng(0), 100_000
    flow, (low, high) = rng.uniform(1, 9, count), np.sort(rng.random((2, count)), axis=0)
    rich, m = np.arange(count) % 2 == 0, rng.uniform(0.5, 2, count)
    ends = np.where(rich, [high, low], [low, high])
    streams = pt.MassStreams(flow, *ends, kind=np.where(rich, "rich", "lean"), m=m, epsilon=0.001)
    mass = pt.MassProblem(streams)
    rows = np.column_stack((flow, *ends, m, 0 * m + 0.001, 0 * m))
    matrices = rows[rich, :3], rows[~rich]
    water = pt.RecycleProblem(pt.RecycleStreams(flow, low, np.where(rich, "source", "sink")))
    pairs = np.column_stack((flow, low))
    sides = pairs[rich], pairs[~rich]
    for name, call, points in (
        ("mass_targets", lambda: pt.mass_targets(mass), ends.ravel()),
        ("AlgoMassEx_mass", lambda: pt.AlgoMassEx_mass(*matrices, verbose=False), ends.ravel()),
        ("recycle_targets", lambda: pt.recycle_targets(water), low),
        ("AlgoMassEx_recycle", lambda: pt.AlgoMassEx_recycle(*sides, verbose=False), low),
    ):
        ours = seconds(call, 3)
        verdict(
            f"{name}, {ours * 1e3:.0f} ms, in argsorts", ours / seconds(points.argsort, 3), most=10
        )
