"""What tests and benchmarks share: made-up files, stand-ins, and a running service."""
