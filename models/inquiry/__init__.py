"""Price spikes, cross-border capacity and balancing."""
