"""Choose a channel's nodes and weights by greedy least squares."""

import numpy as np

from sondeval.arrays import Booleans, Floats, Integers

_MOST_NODES = 32
#: A node that is already in use costs nothing, so it wins unless it leaves this many times the
#: squared error of the best new one.
_SHARING_ADVANTAGE = 10.0
#: Each node is taken to carry this relative error, which keeps the weights small and well behaved.
_NODE_ERROR = 2.5e-4


def choose_nodes(
    candidates: Floats, target: Floats, shared: Booleans, tolerance: float
) -> tuple[Integers, Floats]:
    """Indices into ``candidates`` (node, scene), and the weights that make ``target`` (scene,).

    Both come in kelvins of the channel, so that ``tolerance`` is an RMS error in K. This is forward
    selection with a ridge term, followed by the removal of nodes that later ones made needless.
    """
    allowed = tolerance**2 * len(target)
    ridge = _NODE_ERROR**2 * float(target @ target)
    norm = np.einsum("ij,ij->i", candidates, candidates) + ridge
    overlap, left = candidates @ target, target @ target
    directions: list[Floats] = []
    chosen: list[int] = []
    while left > allowed and len(chosen) < _MOST_NODES:
        gain = overlap**2 / norm
        best = int(np.argmax(gain))
        free = int(np.argmax(np.where(shared, gain, 0)))
        enough = max(_SHARING_ADVANTAGE * (left - gain[best]), allowed)
        if shared[free] and left - gain[free] <= enough and gain[free] > 0.4 * gain[best]:
            best = free
        direction = candidates @ candidates[best]
        for earlier in directions:
            direction -= earlier * earlier[best]
        direction /= np.sqrt(norm[best])
        overlap = overlap - direction * overlap[best] / np.sqrt(norm[best])
        norm = norm - direction**2
        left -= gain[best]
        norm[best] = np.inf
        directions.append(direction)
        chosen.append(best)
    return _prune(candidates, target, np.array(chosen), shared, ridge, allowed)


def _prune(
    candidates: Floats,
    target: Floats,
    chosen: Integers,
    shared: Booleans,
    ridge: float,
    allowed: float,
) -> tuple[Integers, Floats]:
    while True:
        basis = candidates[chosen]
        inverse = np.linalg.inv(basis @ basis.T + ridge * np.eye(len(chosen)))
        weights = inverse @ (basis @ target)
        left = np.sum((target - weights @ basis) ** 2) + ridge * (weights @ weights)
        cost = weights**2 / np.diag(inverse)
        affordable = np.flatnonzero(left + cost <= allowed)
        if len(chosen) == 1 or not len(affordable):
            return chosen, weights
        # Dropping a new node saves more than dropping a shared one.
        order = np.lexsort((cost[affordable], shared[chosen[affordable]]))
        chosen = np.delete(chosen, affordable[order[0]])
