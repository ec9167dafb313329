"""Rec. ITU-R M.1039-3: mobile earth stations and land mobile stations below 1 GHz."""

from geocoord.core.m1039.interference import lms_interference

__all__ = ["lms_interference"]
