# For GCC and Clang. They come after the project's own flags, and so undo any that would change the
# readings' bits. The rest keep the C++ run-time library and errno out.
set(PULSEOX_FLAGS -fno-fast-math -ffp-contract=off -DPULSEOX_CONTRACT_IS_OFF
  -fno-math-errno -fno-exceptions -fno-rtti)
