"""Timings, each beside a peer in the same run. Not installed."""
