"""Curves and block orders as power exchanges publish them, read for the strike calibration."""
