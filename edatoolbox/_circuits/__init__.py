"""Compensation networks, solved as phasors."""
