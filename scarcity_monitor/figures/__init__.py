"""What chapters show: numbers in prose, charts and tables."""
