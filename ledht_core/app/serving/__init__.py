"""The Voilà server and its page template."""
