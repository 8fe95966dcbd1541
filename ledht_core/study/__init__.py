"""Test sets, scores, sweeps and the paper's experiments."""
