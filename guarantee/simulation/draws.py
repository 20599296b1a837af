"""Random numbers that are functions of the seed, the scenario and a name, and of nothing else.

There is no stream to keep in step, so workers, blocks and the order of rows cannot change a draw.
"""

from collections.abc import Iterable
from hashlib import blake2b
from typing import Any

import numpy as np
from numpy.typing import NDArray

Keys = NDArray[np.uint64]

GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_FIRST, _SECOND = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)
_SHIFTS = (np.uint64(30), np.uint64(27), np.uint64(31))

_HALVES, _ADD_HALVES = np.uint64(0x0000FFFF0000FFFF), np.uint64(2**32 + 1)
_QUARTER, _HALF = np.uint64(16), np.uint64(32)


def mix(bits: Any) -> Any:
    """The finaliser of SplitMix64 (Steele, Lea and Flood 2014). The kernel compiles it too."""
    bits = (bits ^ (bits >> _SHIFTS[0])) * _FIRST
    bits = (bits ^ (bits >> _SHIFTS[1])) * _SECOND
    return bits ^ (bits >> _SHIFTS[2])


def bell(bits: Any) -> Any:
    """A draw with the first five moments of a standard normal, and cheap enough for the kernel.

    It is the sum of four uniforms, stretched in its tails, and stays within ±4.07.
    """
    pairs = (bits & _HALVES) + ((bits >> _QUARTER) & _HALVES)
    x = np.int64((pairs * _ADD_HALVES) >> _HALF) * 2.0**-16 + (2.0**-15 - 2)
    return x * (1.64377778 + 0.09686413 * x * x)


def name_keys(names: Iterable[str]) -> Keys:
    digests = b"".join(blake2b(name.encode(), digest_size=8).digest() for name in names)
    return np.frombuffer(digests, dtype="<u8").astype(np.uint64)


def scenario_keys(seed: int, scenarios: NDArray[np.int64]) -> Keys:
    keys: Keys = mix(name_keys([f"seed {seed}"]) + scenarios.astype(np.uint64) * GOLDEN)
    return keys


def normals(name: str, years: int, scenarios: Keys) -> NDArray[np.float64]:
    """Standard normals by year and scenario, by Box and Muller's method."""
    keys = name_keys(f"{name}, year {year}" for year in range(years))
    first = mix(keys[:, None] ^ scenarios)
    radius = np.sqrt(-2 * np.log(_uniform(first)))
    found: NDArray[np.float64] = radius * np.cos(2 * np.pi * _uniform(mix(first + GOLDEN)))
    return found


def _uniform(bits: Keys) -> NDArray[np.float64]:
    return ((bits >> np.uint64(12)) + 0.5) * 2.0**-52
