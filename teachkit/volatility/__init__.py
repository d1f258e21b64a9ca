"""Part V: volatility."""
