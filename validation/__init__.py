"""Published and independently solved cases, and the comparison with them. Not installed."""
