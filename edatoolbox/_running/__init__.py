"""Solving many points: in this process, in several, or on a cluster."""
