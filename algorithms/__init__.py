"""The searches of Fernandes and Oliveira 2015. They ask callables for inductances and fields, and
know nothing of solvers, files, units or plots.

| Paper | Module |
|---|---|
| Algorithms I and III | `size_for_inductance` |
| Algorithms II and IV | `turns_for_inductance` |
| Algorithm V | `turns_for_output` |
| M-optimizer | `m_optimizer`, `size_guesses` |
| Misalignment analysis | `misalignment` |
| H-mapping | `keep_out` |

This package is private to the toolbox, and may change in any release.
"""

__all__: list[str] = []
