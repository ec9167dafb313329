"""Elementary functions as plain arithmetic, good to about nine digits.

A call to the maths library handles one value at a time; with polynomials in line, the compiler
handles four or eight.
"""

import math

import numpy as np

from geocoord.compiled import inlined

_ATAN = tuple((-1) ** k / (2 * k + 1) for k in range(10, -1, -1))
_ATANH = tuple(1 / (2 * k + 1) for k in range(6, -1, -1))
_COS = tuple((-1) ** k / math.factorial(2 * k) for k in range(8, -1, -1))
_EXP = tuple(1 / math.factorial(k) for k in range(10, -1, -1))
_TAN_22_5_DEG = math.tan(math.pi / 8)
_ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))


@inlined
def polynomial(highest_first: tuple[float, ...], x: float) -> float:
    """Evaluate a polynomial by Horner's rule."""
    value = 0.0
    for coefficient in highest_first:
        value = value * x + coefficient
    return value


@inlined
def atan2(y: float, x: float) -> float:
    """Return the angle of the point (x, y), from −π to π."""
    small, large = min(abs(x), abs(y)), max(abs(x), abs(y), 1e-300)
    folded = small > _TAN_22_5_DEG * large
    t = (small - large if folded else small) / (small + large if folded else large)
    angle = t * polynomial(_ATAN, t * t) + (math.pi / 4 if folded else 0.0)
    angle = math.pi / 2 - angle if abs(y) > abs(x) else angle
    angle = math.pi - angle if x < 0 else angle
    return -angle if y < 0 else angle


@inlined
def acos(x: float) -> float:
    """Return the arc cosine; beyond ±1, that of ±1."""
    return atan2(math.sqrt(max(1 - x * x, 0.0)), x)


@inlined
def log_cos(angle: float) -> float:
    """Return the logarithm of the cosine, which is about −690 from a right angle onwards."""
    return log(max(polynomial(_COS, min(angle * angle, 2.5)), 1e-300))


@inlined
def log(x: float) -> float:
    """Return the natural logarithm of a positive, normal number."""
    bits = np.float64(x).view(np.int64)
    exponent = (bits - _ROOT_HALF_BITS) >> 52
    mantissa = np.int64(bits - (exponent << 52)).view(np.float64)
    t = (mantissa - 1) / (mantissa + 1)
    return float(2 * t * polynomial(_ATANH, t * t) + np.int32(exponent) * math.log(2))


@inlined
def exp(x: float) -> float:
    """Return the exponential, for x from −32 to 32."""
    return polynomial(_EXP, x / 64) ** 64
