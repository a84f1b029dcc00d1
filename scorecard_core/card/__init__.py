"""The regression, the points and scoring."""
