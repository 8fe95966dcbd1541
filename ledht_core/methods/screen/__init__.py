"""Looking at every spectrum for the faults of instruments and files, before any transform."""
