"""A matrix for a narrow window, learned from wide spectra of the same kind of sample."""
