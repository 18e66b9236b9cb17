"""How hot the pads get, and what that does to their losses."""
