"""Drawing data, Monte Carlo studies and dynamics."""
