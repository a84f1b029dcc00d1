"""Which variables enter the card, and why."""
