"""Power at a whole n, with near ties settled in high precision."""

import numpy as np

from powertables._numerics.arrays import Array
from powertables._solver.cells import Cells
from powertables._solver.model import Model

# Power this close to its target could fall on either side on another platform.
TIE = 1e-12
_EQUAL_IN_HIGH_PRECISION = 1e-28


def power_at(model: Model, cells: Cells, n: Array) -> Array:
    """Power at whole n, on the true side of the target even when the two differ by rounding error."""
    sizes = model.groups.whole(n)
    power = model.power(cells, sizes)
    if model.curve == "noisy" or "target" not in cells:
        return power
    target = cells["target"]
    close = np.flatnonzero(np.abs(power - target) < TIE)
    if close.size:
        power, near = np.array(power), cells.take(close).in_high_precision()
        gap = model.power(near, near.numbers(sizes[:, close])) - near["target"]
        reached, settled = (gap > -_EQUAL_IN_HIGH_PRECISION).astype(bool), target[close] + gap.astype(float)
        power[close] = np.where(
            reached, np.maximum(settled, target[close]), np.minimum(settled, np.nextafter(target[close], 0))
        )
    return power
