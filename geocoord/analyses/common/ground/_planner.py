"""The compiled choice of which paths a contour needs next."""

import numpy as np

from geocoord.compiled import Flags, Integers, entry
from geocoord.quantities import Floats


@entry
def breaks(sea: Flags, x: Floats, lat_deg: Floats, middle: Integers, nodes: Flags) -> None:
    """Add to `nodes` the samples either side of each step or kink in a smooth Earth's loss.

    Those are at a shore, where three quarters of the path come to be over water, and where its
    `middle` enters another 10° of latitude.
    """
    for row in range(len(sea)):
        sea_km, before = 0.0, 0
        for k in range(1, len(x)):
            sea_km += (x[k] - x[k - 1]) * (0.5 * sea[row, k - 1] + 0.5 * sea[row, k])
            band = int(0.1 * lat_deg[row, np.uint64(middle[k])] + 9)
            state = 4 * band + 2 * (sea_km >= 0.75 * x[k]) + sea[row, k]
            if state != before:
                nodes[row, k - 1] = nodes[row, k] = True
            before = state


@entry
def plan(
    net_db: Floats, known: Flags, nodes: Flags, sag_db: Floats, layers: Integers, levels_db: Floats,
    count: int, resume: Integers, last: Integers, wanted: Flags,
) -> None:  # fmt: skip
    """Mark what is `wanted` next, or else put in `last` each case's last sample under its level.

    A case whose `last[case, radial]` is −1 has no such sample, and one at −2 is still open.
    Each radial is walked inwards over what is `known`, from `resume`, beyond which all is settled.
    Where that runs out, `count` more `nodes` are wanted. Between two known samples the loss may
    sag under their chord by `sag_db` for each sample between them, and whatever might then be
    under the level is wanted. There is a layer of `nodes` for each case, or one for all.
    """
    for row in range(len(known)):
        for case in range(len(layers)):
            if last[case, row] != -2:
                continue
            net, level, outer, settled = net_db[layers[case], row], levels_db[case], -1, True
            found, more, its_nodes = -1, count, nodes[case % len(nodes), row]
            for k in range(resume[case, row], -1, -1):
                if not known[row, k]:
                    if its_nodes[k]:
                        wanted[row, k], settled, more = True, False, more - 1
                        if not more:
                            break
                    continue
                if outer > k + 1:
                    width, rise, sag = outer - k, net[outer] - net[k], 4 * sag_db[k]
                    if net[k] < level:  # try either side of where the chord crosses
                        guess = min(k + int(width * (level - net[k]) / rise), outer - 1)
                        wanted[row, max(guess, k + 1)] = wanted[row, min(guess + 1, outer - 1)] = (
                            True
                        )
                        settled = False
                    elif min(net[k], net[outer]) - sag * width / 4 < level:
                        for step in range(1, width):
                            if net[k] + step / width * (rise - sag * (width - step)) < level:
                                wanted[row, k + step], settled = True, False
                if net[k] < level:
                    found = k
                    break
                outer = k
                if settled:
                    resume[case, row] = k
            if settled:
                last[case, row] = found
