"""The panels of the Rejects page."""
