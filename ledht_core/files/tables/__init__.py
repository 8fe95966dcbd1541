"""Tables of numbers as people and instruments lay them out, in text or in a sheet."""
