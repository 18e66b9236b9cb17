"""Typed results, their JSON, and their summary for people."""
