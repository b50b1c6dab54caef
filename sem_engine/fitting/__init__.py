"""From a model and data to labelled results: checks, `estimate`, `compare` and `Fit`."""
