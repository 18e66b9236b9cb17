"""Reference levels for human exposure."""
