"""Everything around the economics: inputs, cached studies, figures and publication."""

__version__ = "0.1.0"
