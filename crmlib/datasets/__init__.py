"""Daily series of real power systems."""
