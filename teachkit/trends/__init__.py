"""Part III: trends, unit roots and cointegration."""
