"""The jobs: each joins a solver to an algorithm."""
