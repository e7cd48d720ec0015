"""Read one key a vessel as a choice of contractors."""

import itertools

import numpy as np

from qcasp_platform import FloatArray, IntArray, Problem


def choose_contractors(problem: Problem, keys: FloatArray) -> IntArray:
    """The sorted keys say how many contractors are passed over before each vessel."""
    vessels = keys.shape[1]
    spare = len(problem.instance.contractors) - vessels
    wanted = np.arange(vessels) + np.sort(keys * (spare + 1), axis=1).astype(np.int64)
    chosen = np.full((len(keys), vessels + 1), -1)
    # Each candidate leaves room for the others, so the next vessel has one further right.
    for vessel, pairs in itertools.groupby(problem.candidates, lambda pair: pair.vessel_index):
        usable = np.array([pair.contractor_index for pair in pairs])
        places = usable.searchsorted(np.maximum(wanted[:, vessel], chosen[:, vessel] + 1))
        chosen[:, vessel + 1] = usable[np.minimum(places, len(usable) - 1)]
    return chosen[:, 1:]
