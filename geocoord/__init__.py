"""Radio spectrum coordination on a map."""
