"""One module a topic. Each has `rows()`, which yields races and measures."""
