"""The panels of the Variables page."""
