"""The recipe "auto", which is chosen from the spectra themselves."""
