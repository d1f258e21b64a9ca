"""Scripts for authors and maintainers. Run them from the root: python -m tools.NAME."""
