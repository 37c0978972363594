"""The published convolution analysis (Cooper 2006, section 4.3) in NumPy, as bench/speed.ts's measure of speed.

usage: baseline.py RECORDING OUT_DIR

It reads a sound 24-bit archive of triangle sweeps that begins with an up sweep, and writes echoes.csv and snr.npy.
"""

import gzip
import sys
from pathlib import Path

import numpy as np

try:
    from scipy.fft import fft  # It is the quicker on single-precision input.
except ImportError:
    from numpy.fft import fft

LIGHT_KM_S = 299_792.458
SWEEPS_PER_WINDOW, WINDOWS_PER_READ = 20, 10
NOISE_BAND_HZ, THRESHOLD = (1500, 2000), 2
NEAREST_KM, DOPPLER_LIMIT_HZ = 250, 500


def read_windows(stream, frames):
    """Yields each window's time, and its samples as (window, cycle, up or down, frame), some windows at a time."""
    size = 12 + 6 * frames
    while True:
        data = stream.read(size * SWEEPS_PER_WINDOW * WINDOWS_PER_READ)
        count = len(data) // (size * SWEEPS_PER_WINDOW)
        if count == 0:
            return
        stamps = np.ndarray((count, 2), "<u4", data, strides=(size * SWEEPS_PER_WINDOW, 4))
        # Each sample is read with the byte before it, which the shift drops.
        counts = np.ndarray((count * SWEEPS_PER_WINDOW, 2 * frames), "<i4", data, offset=11, strides=(size, 3)) >> 8
        yield stamps @ [1, 1e-6], counts.astype("f4").view("c8").reshape(count, -1, 2, frames)


def amplitude_snr(samples, bin_hz):
    """Equation 4.2 against unsigned beat frequency, as (window, up or down, bin)."""
    spectra = np.abs(fft(samples)).mean(axis=1)
    half = spectra.shape[-1] // 2
    signed = spectra[..., :half] - np.roll(spectra[..., ::-1], 1, axis=-1)[..., :half]
    signed[:, 0] *= -1  # An up sweep has its echoes below 0 Hz.
    padded = np.pad(signed, [(0, 0), (0, 0), (2, 2)], mode="edge")
    smooth = sum(padded[..., shift : shift + half] for shift in range(5)) / 5
    low, high = (int(np.ceil(hz / bin_hz)) for hz in NOISE_BAND_HZ)
    snr = smooth / np.sqrt(np.square(smooth[..., low:high]).mean(axis=-1, keepdims=True)) - 1
    snr[..., :high] = 0
    snr[snr < THRESHOLD] = 0
    return snr


def lines(snr):
    """The centroid, in bins, and the height of each run of bins above the threshold."""
    starts = np.flatnonzero((snr[1:] > 0) & (snr[:-1] == 0)) + 1
    if starts.size == 0:
        return starts, starts
    centroids = np.add.reduceat(snr * np.arange(snr.size), starts) / np.add.reduceat(snr, starts)
    return centroids, np.maximum.reduceat(snr, starts)


def echoes(up, down, bin_hz, hz_per_km):
    """Range, Doppler shift and SNR in dB of every pairing of an up line with a down line."""
    (up_bins, up_heights), (down_bins, down_heights) = lines(up), lines(down)
    range_km = np.add.outer(up_bins, down_bins) * bin_hz / (2 * hz_per_km)
    doppler_hz = -np.subtract.outer(up_bins, down_bins) * bin_hz / 2
    wanted = (range_km >= NEAREST_KM) & (np.abs(doppler_hz) <= DOPPLER_LIMIT_HZ)
    return zip(range_km[wanted], doppler_hz[wanted], 10 * np.log10(np.outer(up_heights, down_heights)[wanted]))


def analyse(recording, out):
    out.mkdir(parents=True, exist_ok=True)
    kept = []
    with gzip.open(recording) as stream, open(out / "echoes.csv", "w") as table:
        _, frames, _, _, step_millihertz, step_ns, rate_hz = np.frombuffer(stream.read(28), "<i4").tolist()
        bin_hz, hz_per_km = rate_hz / frames, 2e6 * step_millihertz / step_ns / LIGHT_KM_S
        table.write("time_s,range_km,doppler_hz,snr_db\n")
        for times, samples in read_windows(stream, frames):
            kept.append(amplitude_snr(samples, bin_hz))
            for time, (up, down) in zip(times, kept[-1]):
                table.writelines("%.3f,%.7g,%.7g,%.7g\n" % (time, *row) for row in echoes(up, down, bin_hz, hz_per_km))
    np.save(out / "snr.npy", np.concatenate(kept))


if __name__ == "__main__":
    analyse(sys.argv[1], Path(sys.argv[2]))
