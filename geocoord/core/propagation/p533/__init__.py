"""HF sky-wave prediction by Rec. ITU-R P.533-14, for analogue circuits from 1 to 30 MHz."""

from .circuits import noise_hour_utc, predict
from .prediction import EDITION, NO_MODE, SSN_SCALE, VARIANTS, Prediction, Variant
from .sun import subsolar_point

__all__ = [
    "EDITION",
    "NO_MODE",
    "SSN_SCALE",
    "VARIANTS",
    "Prediction",
    "Variant",
    "noise_hour_utc",
    "predict",
    "subsolar_point",
]
