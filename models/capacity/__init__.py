"""The capacity market and its reliability options."""
