"""Taguchi's design of experiments."""

import itertools
import math
from collections.abc import Sequence


def orthogonal_array(levels: Sequence[int]) -> list[tuple[int, ...]]:
    """Few rows of level numbers, in which any two columns are independent.

    Its columns are linear forms over the integers modulo a prime, which gives L4, L8, L9, L25, L27
    and so on. A factor with fewer levels than the prime repeats some.
    """
    prime = next(p for p in itertools.count(max(2, *levels)) if all(p % d for d in range(2, p)))
    digits = next(n for n in itertools.count(1) if (prime**n - 1) // (prime - 1) >= len(levels))
    if prime**digits >= math.prod(levels):
        return list(itertools.product(*map(range, levels)))
    points = list(itertools.product(range(prime), repeat=digits))
    forms = [point for point in points if next(filter(None, point), 0) == 1]
    forms.sort(key=lambda form: sum(map(bool, form)))
    return [
        tuple(
            sum(a * b for a, b in zip(form, point, strict=True)) % prime % count
            for form, count in zip(forms, levels, strict=False)
        )
        for point in points
    ]


def signal_to_noise(responses: Sequence[float]) -> float:
    """In decibels, for a response where smaller is better. Higher is better."""
    return -10 * math.log10(math.fsum(each**2 for each in responses) / len(responses))
