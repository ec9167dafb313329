"""Registers of fixed layout. Each reader gives a sheet whose headings are station keys."""
