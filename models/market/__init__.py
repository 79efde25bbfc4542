"""Unit commitment, dispatch and prices of one bidding zone."""
