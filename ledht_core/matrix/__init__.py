"""The paper's matrix: its recipe, training, error bars and saved form."""
