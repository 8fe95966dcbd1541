"""From a recipe to a trained transform with error bars, and its saved form."""
