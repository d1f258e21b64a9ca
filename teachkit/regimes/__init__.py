"""Part VI: regimes and Bayes."""
