"""Rec. ITU-R P.1546-6: point-to-area field strength from 30 MHz to 4 GHz.

The curves belong to the ITU and are not bundled, so they are passed in as `Curves`.
`profile.radial_terrain` derives the terrain terms.
"""

from geocoord.core.propagation.p1546.curves import Curves
from geocoord.core.propagation.p1546.field import PathTerrain, field_dbuvm, loss_from_field_db

__all__ = ["EDITION", "Curves", "PathTerrain", "field_dbuvm", "loss_from_field_db"]

EDITION = "ITU-R P.1546-6"
