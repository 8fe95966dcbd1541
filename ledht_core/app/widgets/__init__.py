"""Controls and panels for the notebooks. The mathematics is elsewhere."""
