"""Cross-border capacity: loop flows, import limits, flow-based domains and remedies."""
