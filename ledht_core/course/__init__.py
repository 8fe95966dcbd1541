"""The computations behind the lessons and the reproduced paper. No widgets."""
