"""The conditional covariance matrix of several series."""

PUBLIC = {"co_persistence": ["co_persistence"], "estimate": ["mgarch"], "process": ["MgarchProcess"]}
