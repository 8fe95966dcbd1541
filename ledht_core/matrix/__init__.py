"""The paper's matrix H, for which g = f H. Read it in this order, beside docs/method.md.

recipe.py         What a matrix is trained on.
training/         From a recipe and an axis to H. Start with peaks, least_squares and dense.
learned.py        The trained matrix, as the pipeline applies it. operators.py holds its numbers.
uncertainty.py    Its error bars.
diagnostics.py    Whether it suits a spectrum.
auto/             Choosing a recipe from spectra.
own_materials/    Learning from a lab's wide spectra what lies outside the window.
saving.py         The model file.
"""
