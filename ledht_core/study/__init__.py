"""Scores, sweeps and the paper's experiments."""
