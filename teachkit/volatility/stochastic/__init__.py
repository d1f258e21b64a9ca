"""Stochastic volatility."""

PUBLIC = {"estimate": ["stochastic_volatility"]}
