"""The ground under the ends of a link that does not state it."""

from geocoord.analyses.common.ground import footings
from geocoord.engine.result import Doubt
from geocoord.study.fs_link import FsLink
from geocoord.world.terrain import Terrain
from geocoord.world.water import Water


def looked_up(
    link: FsLink, terrain: Terrain | None, water: Water | None
) -> tuple[dict[str, float | None], list[Doubt]]:
    """Return the terrain's height, if it has one, for each key left out; and its doubts."""
    places = {
        "tx_ground_m": (link.tx_lat_deg, link.tx_lon_deg),
        "rx_ground_m": (link.rx_lat_deg, link.rx_lon_deg),
    }
    left_out = [key for key in places if key not in link.model_fields_set]
    heights_m, queries = footings.heights_m([places[key] for key in left_out], terrain, water)
    return dict(zip(left_out, heights_m, strict=True)), queries


def on_terrain(link: FsLink, terrain: Terrain | None, water: Water | None) -> FsLink:
    """Stand a link on the terrain, so that its antennas point up or down the real slope.

    With no height for one end the slope is unknown, and the link is left as it is.
    """
    heights_m, _ = looked_up(link, terrain, water)
    return link if None in heights_m.values() else link.model_copy(update=heights_m)
