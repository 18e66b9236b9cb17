"""The `fem` solver: axisymmetric high-order finite elements, on NGSolve.

It takes only the geometry from `analytic`, and none of its field mathematics, so that each checks
the other.
"""
