"""Station readers, exporters and the report."""
