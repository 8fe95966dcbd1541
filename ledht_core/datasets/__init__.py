"""Measured data, and simulators whose truth is known."""
