"""n and k from reflectance at normal incidence."""
