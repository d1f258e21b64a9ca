"""Reads the LaTeX of a derivation and checks it. Private to `Derivation`."""
