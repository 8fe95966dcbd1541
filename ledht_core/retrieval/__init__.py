"""What the transform is for: Raman spectra from CARS, and optical constants."""
