"""The recipe, the staged computation, history and saving."""
