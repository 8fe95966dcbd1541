"""The computations behind the lessons, with their figures. No widgets."""
