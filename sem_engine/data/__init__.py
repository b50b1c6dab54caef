"""Reading files, building the estimation sample, and the example catalogue."""
