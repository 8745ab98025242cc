"""The ground structure: nodes, candidate bars, supports and loads as arrays."""
