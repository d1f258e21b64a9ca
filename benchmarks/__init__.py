"""Speed, memory and reliability beside other libraries. See docs/benchmarks.md."""
