"""Shocks: how to identify them, and what they do."""

PUBLIC = {
    "impulse": ["impulse_response", "variance_decomposition"],
    "long_run": ["blanchard_quah"],
    "short_run": ["svar"],
}
