"""A private network with a real pcscfd in it, for the demo, the benchmark and tests."""
