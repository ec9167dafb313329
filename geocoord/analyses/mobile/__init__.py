"""What the M.1039 methods share."""
