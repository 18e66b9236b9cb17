"""Field mathematics, in SI units. Phasors are peak values with the time factor exp(+jωt).

Only the published models named in ``__all__`` are public. Every other module is private to the
toolbox and may change in any release.
"""

__all__ = ["alkasir", "lopez_alcolea", "luo_wei", "wu"]
