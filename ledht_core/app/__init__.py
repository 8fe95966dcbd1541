"""The dashboard and the course: figures, lessons, widgets, and their server."""
