"""Monte Carlo draws of what a year might have been, and the figures that they move."""
