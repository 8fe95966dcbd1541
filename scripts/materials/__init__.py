"""Training of the materials model. Run `python -m scripts.materials`."""
