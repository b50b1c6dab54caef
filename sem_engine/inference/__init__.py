"""Covariances and specification tests."""
