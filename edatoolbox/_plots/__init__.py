"""Figures. None needs a display, and none touches pyplot's global state."""
