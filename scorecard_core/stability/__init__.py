"""Whether a card holds from month to month."""
