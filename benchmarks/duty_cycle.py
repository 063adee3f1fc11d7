"""A duty cycle's time against its number of events, and against their repeats.

Each event is a history of its own, and each run has its verdict. Times are the least of three, in
CPU seconds of this process.
"""

import time

import numpy as np

import fepipe

SAMPLES = 50_000


def seconds(events: int, repeats: float) -> float:
    random = np.random.default_rng(1)
    histories = [random.normal(random.uniform(-40, 40), 15, SAMPLES) for _ in range(events)]
    load = {"events": [{"history": each, "repeats": repeats} for each in histories]}
    case = {
        "geometry": {"kind": "given", "hot_spot_factor": 1.2},
        "load": load | {"design_cycles": 1e7},
        "life": {"hot_spot": {"curve": "DNV D"}},
    }
    times = []
    for _ in range(3):
        start = time.process_time()
        fepipe.run(case)
        times.append(time.process_time() - start)
    return min(times)


if __name__ == "__main__":
    ten, repeated, hundred = seconds(10, 2), seconds(10, 1e6), seconds(100, 2)
    print(f"10 events, twice each: {ten:.2f} s")
    print(f"10 events, a million times each: {repeated:.2f} s, {repeated / ten:.2f} times")
    print(f"100 events: {hundred:.2f} s, {hundred / ten:.1f} times (target: at most 12)")
