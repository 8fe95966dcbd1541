"""The checks of the exercise notebooks: a file for each exercise, and a function for each step."""
