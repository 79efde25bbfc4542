"""Operating reserve demand curves, their adders, and what they pay."""
