"""Pads of any shape in any pose, with finite plates: magnetic charges on the plates' surfaces."""
