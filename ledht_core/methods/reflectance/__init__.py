"""n and k from the reflectance of one surface.

r is the amplitude reflected at normal incidence, signed so that a clear sample's phase is 0.
The real part of ln r, ln |r|, is called the level, and is measured.
Its imaginary part is the phase.
"""
