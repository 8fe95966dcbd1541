"""CARS."""
