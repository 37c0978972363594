"""Mixing and decimating in SciPy, as bench/dechirp.ts's measure of speed.

usage: dechirp.py CI16_FILE RATE_HZ START_HZ BANDWIDTH_HZ SWEEP_S

The file begins with an up sweep, from START_HZ above the tuning. This has the easier job: the timing is known, so each
replica is made once, and there is no lock and no analysis.
"""

import sys

import numpy as np
from scipy.signal import resample_poly

BEAT_RATE_HZ = 9600

path, (rate, start, band, sweep) = sys.argv[1], map(float, sys.argv[2:])
t = np.arange(int(rate * sweep)) / rate
rise = band / sweep * t**2 / 2
replicas = [np.exp(-2j * np.pi * turns).astype("c8") for turns in (start * t + rise, (start + band) * t - rise)]
with open(path, "rb") as file:
    for index in range(sys.maxsize):
        file.seek(4 * round(index * rate * sweep))
        counts = np.fromfile(file, "<i2", 2 * t.size)
        if counts.size < 2 * t.size:
            break
        mixed = counts.astype("f4").view("c8") * replicas[index % 2]
        # A plain mean first, which is far quicker than one long filter.
        first = int(rate / BEAT_RATE_HZ / 16)
        coarse = mixed[: mixed.size // first * first].reshape(-1, first) @ np.full(first, 1 / first, "c8")
        beat = resample_poly(coarse, 1, 16)
