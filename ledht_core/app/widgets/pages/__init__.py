"""The dashboard's three pages: start.py, data.py and tune.py, and their parts."""
