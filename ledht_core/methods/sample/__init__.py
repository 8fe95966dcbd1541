"""One model of the sample, and its inversion for ATR, films and plates.

`model` gives what an instrument would measure, from n and k. Each other module solves it the other
way round for one case, together with the Kramers–Kronig relation.
"""
