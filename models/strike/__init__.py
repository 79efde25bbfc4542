"""Calibration of the strike price from order books."""
