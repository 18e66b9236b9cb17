"""Coaxial round pads with finite plates: an integral equation on the plates' outlines."""
