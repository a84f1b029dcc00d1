"""The panels of the Stability page, and of the review that a manager opens."""
