"""The values that pass between the layers, and the names of their columns."""
