"""Which equations are identified, and why. Nothing here but the reduced form needs data."""
