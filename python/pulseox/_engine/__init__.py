"""The Python face of the C++ engine, and the simulator that feeds it."""
