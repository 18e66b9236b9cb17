"""The frozen coupler model, in SI units, and its placement in space."""
