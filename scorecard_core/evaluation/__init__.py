"""How well a score ranks and predicts."""
