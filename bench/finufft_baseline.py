"""Prints the seconds that the published algorithm needs on two threads: first for its transforms,
with FINUFFT, and then for its matrices, with BLAS and LAPACK.

Usage: finufft_baseline.py POINTS TYPES TAPERS KMAX
"""

import sys
import time
from concurrent.futures import ThreadPoolExecutor

import finufft
import numpy as np
from threadpoolctl import threadpool_limits

# Larger workloads are timed on this many modes, in whole types, and scaled up.
TIMED_MODES = 5e7
# The matrices are timed on this many batches of this many wavenumbers, and scaled up.
TIMED_BATCHES = 200
BATCH = 128


def transform_seconds(points: int, types: int, tapers: int, kmax: int, upsampling: float) -> float:
    """One plan serves every type, and each type's tapers are one batch."""
    generator = np.random.default_rng(1)
    modes = 2 * kmax + 1
    count = points // types
    timed = max(1, min(types, int(TIMED_MODES / (tapers * modes**2))))
    plan = finufft.Plan(1, (modes, modes), tapers, 1e-6, nthreads=2, upsampfac=upsampling)
    strengths = generator.normal(size=(tapers, count)).astype(complex)
    output = np.ones((tapers, modes, modes), complex)
    x, y = generator.uniform(-np.pi, np.pi, (2, count))
    best = float("inf")
    for _ in range(3 if timed > 1 else 2):
        start = time.perf_counter()
        for _ in range(timed):
            plan.setpts(x, y)
            plan.execute(strengths, out=output)
        best = min(best, time.perf_counter() - start)
    return best * types / timed


def matrix_seconds(types: int, tapers: int, kmax: int) -> float:
    """Forms and inverts each matrix on half the disc of wavenumbers, and reads every pair."""
    generator = np.random.default_rng(1)
    tapered = generator.normal(size=(BATCH, types, 2 * tapers)).view(complex)

    def partial_spectra(_: int) -> np.ndarray:
        inverse = np.linalg.inv(tapered @ tapered.conj().transpose(0, 2, 1))
        own = inverse.diagonal(axis1=1, axis2=2).real
        determinants = own[:, :, None] * own[:, None, :] - np.abs(inverse) ** 2 + np.eye(types)
        return (-inverse.real / determinants).sum(axis=0)

    best = float("inf")
    # The matrices are small, so two threads gain most by taking a batch each.
    with threadpool_limits(1), ThreadPoolExecutor(2) as pool:
        for _ in range(3):
            start = time.perf_counter()
            sum(pool.map(partial_spectra, range(TIMED_BATCHES)))
            best = min(best, time.perf_counter() - start)
    return best * (np.pi * kmax**2 / 2) / (TIMED_BATCHES * BATCH)


if __name__ == "__main__":
    workload = [int(float(argument)) for argument in sys.argv[1:5]]
    transforms = min(transform_seconds(*workload, upsampling) for upsampling in (1.25, 2.0))
    print(transforms, matrix_seconds(*workload[1:]))
