"""Null distributions that have no formula, simulated once and stored as response surfaces."""
