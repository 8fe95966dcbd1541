"""Kramers–Kronig analysis: what lies outside the window, for n, k and the permittivity."""
