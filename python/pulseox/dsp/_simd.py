"""Which instruction set the kernels use."""

from pulseox._core import dsp as _native


def simd_path() -> str:
    """The path in use: "scalar", "sse2", "avx2", "avx512" or "neon".

    It is the widest that the CPU has, unless the environment variable PULSEOX_SIMD names another.
    """
    return _native.simd_active()


def simd_paths() -> list[str]:
    """The paths that this CPU can run, narrowest first."""
    return _native.simd_available()
