"""The size-and-coverage audit: every test under its null, and every 95% interval under its model."""
