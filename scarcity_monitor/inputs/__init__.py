"""Readers, validation, downloads and the demo generator."""
