"""Who is in the next generation, and their scores. pymoo has these rules only for its objects."""

import numpy as np

from qcasp_platform import FloatArray


def fittest(
    parents: FloatArray, scores: FloatArray, children: FloatArray, child_scores: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """pymoo's `FitnessSurvival`: the best of all, in order. Parents win ties."""
    all_scores = np.concatenate([scores, child_scores])
    kept = all_scores.argsort(kind="stable")[: len(parents)]
    return np.concatenate([parents, children])[kept], all_scores[kept]


def improved(
    parents: FloatArray, scores: FloatArray, children: FloatArray, child_scores: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """pymoo's `ImprovementReplacement`: a better child replaces its parent, unless it is a copy."""
    wins = child_scores < scores
    # A copy has its original's score, so the others need no comparing.
    winning = child_scores[wins]
    seen = {parent.tobytes() for parent in parents[np.isin(scores, winning)]}
    for child in np.flatnonzero(np.isin(child_scores, winning)):
        keys = children[child].tobytes()
        wins[child] &= keys not in seen
        seen.add(keys)
    return np.where(wins[:, None], children, parents), np.where(wins, child_scores, scores)
