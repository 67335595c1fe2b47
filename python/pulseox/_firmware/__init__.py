"""What leaves for a chip, and the checks of what comes back.

`export` writes a target's folder. `parity` checks its output bit for bit: through `kernel_parity`
for an integer kernel, and `library_parity` for the default method. `cost` sets a kernel beside the
same method in float. `readings` compares any firmware's printed readings with ours.
"""
