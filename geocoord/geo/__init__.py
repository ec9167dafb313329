"""Geometry on WGS84, orbits, borders, terrain and population; no radio."""
