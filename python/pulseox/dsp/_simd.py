"""Which instruction set the kernels use."""

from pulseox._core import dsp as _native


def simd_path() -> str:
    """The instruction set that the kernels use.

    It is the widest that the CPU has, unless the environment variable PULSEOX_SIMD names another.

    Returns:
        "scalar", "sse2", "avx2", "avx512" or "neon".
    """
    return _native.simd_active()


def simd_paths() -> list[str]:
    """The instruction sets that this CPU can run.

    Returns:
        Their names, as `simd_path` gives them, narrowest first.
    """
    return _native.simd_available()
