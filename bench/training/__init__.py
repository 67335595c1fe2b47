"""Trains the rate tracker from simulated scenarios alone. docs/training.md explains it.

    lessons   which scenarios are drawn, and their truth
    clues     builds the shipped core with dump.cpp and plain_choice.cpp, for the network's inputs
    network   the network in PyTorch, in float or in the core's own integers
    fit       the loss and the optimiser
    header    writes cpp/core/network_weights.hpp

Only `network` and `fit` need PyTorch.
"""
