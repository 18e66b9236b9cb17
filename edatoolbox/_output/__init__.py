"""The files that results are saved and exported as."""
