"""A Kramers–Kronig transform that has learned from measured spectra what lies beyond a window."""
