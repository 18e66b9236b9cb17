"""Steady conduction of heat in a potted pad. Temperatures are in kelvin, and powers in watts."""
