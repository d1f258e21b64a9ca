"""Markov chains, Hamilton's filter, and switching models by maximum likelihood."""

PUBLIC = {"chain": ["MarkovChain"], "filter": ["hamilton_filter"], "switching": ["markov_switching"]}
