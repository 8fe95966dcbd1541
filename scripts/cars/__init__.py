"""Simulated CARS instruments and samples, and the networks that are trained on them."""
