"""Lattices of rival readings: checking and pruning them, and mapping their types."""
