"""Kramers–Kronig on any frequency axis: exact inside the window, and learned outside it."""
