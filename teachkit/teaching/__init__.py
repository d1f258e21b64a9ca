"""Explorers, derivations, exercises, the Monte Carlo lab and the figure style."""
