"""One module or package per propagation model."""
