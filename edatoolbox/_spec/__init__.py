"""The spec file: reading it, checking it, and turning it into a coupler."""
