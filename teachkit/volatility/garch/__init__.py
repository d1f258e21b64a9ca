"""ARCH, GARCH and their extensions, for one series."""

PUBLIC = {"estimate": ["garch"], "news_impact": ["news_impact"], "process": ["GarchProcess"]}
