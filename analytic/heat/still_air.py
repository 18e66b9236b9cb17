"""What a face sheds into still air at one atmosphere: by natural convection, and by radiation.

Each correlation gives the Nusselt number Nu = h L / k of an isothermal face from its Rayleigh number
Ra = g ΔT L³ / (T ν α), with the air's properties at the mean of the face's temperature and its own.
"""

from analytic.common import Array

STEFAN_BOLTZMANN = 5.670374e-8
"""[W/(m² K⁴)]"""

_GRAVITY = 9.80665  # m/s²
_PRANDTL = 0.70  # from 300 to 550 K, within about 1 %
_PRESSURE, _GAS_CONSTANT = 101325.0, 287.05  # Pa and J/(kg K)


def level_coefficient(surface: float, ambient: float, length: float, *, faces_up: bool) -> float:
    """[W/(m² K)] Of a level face whose area over its perimeter is `length` [m] (McAdams 1954).

    Where the air can rise from it, Nu is the larger of 0.54 Ra^¼ and 0.15 Ra^⅓, for Ra from 10⁴ to
    10¹¹. Where the face holds the air back, Nu = 0.27 Ra^¼, for Ra from 10⁵ to 10¹⁰.
    """
    rayleigh, conductivity = _rayleigh(surface, ambient, length)
    if faces_up == (surface > ambient):
        return float(max(0.54 * rayleigh**0.25, 0.15 * rayleigh ** (1 / 3)) * conductivity / length)
    return float(0.27 * rayleigh**0.25 * conductivity / length)


def upright_coefficient(surface: float, ambient: float, height: float) -> float:
    """[W/(m² K)] Of an upright face of that `height` [m], at any Ra (Churchill and Chu 1975)."""
    rayleigh, conductivity = _rayleigh(surface, ambient, height)
    root = 0.825 + 0.387 * rayleigh ** (1 / 6) / (1 + (0.492 / _PRANDTL) ** (9 / 16)) ** (8 / 27)
    return float(root**2 * conductivity / height)


def radiation_coefficient(surface: Array, ambient: float, emissivity: float) -> Array:
    """[W/(m² K)] Of a grey face in large surroundings: ε σ (T⁴ - T_a⁴) / (T - T_a)."""
    return emissivity * STEFAN_BOLTZMANN * (surface + ambient) * (surface**2 + ambient**2)


def _rayleigh(surface: float, ambient: float, length: float) -> tuple[float, float]:
    """With the air's conductivity [W/(m K)]. That and its viscosity follow the formulas of the
    U.S. Standard Atmosphere, 1976."""
    film = (surface + ambient) / 2
    viscosity = 1.458e-6 * film**1.5 / (film + 110.4) * _GAS_CONSTANT * film / _PRESSURE
    conductivity = 2.64638e-3 * film**1.5 / (film + 245.4 * 10 ** (-12 / film))
    buoyancy = _GRAVITY * abs(surface - ambient) / film
    return buoyancy * length**3 * _PRANDTL / viscosity**2, conductivity
