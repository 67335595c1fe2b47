"""What a file may ask of us. Each is far above real use; docs/files.md states them."""

LINE_BYTES = 1 << 20
COLUMNS = 4096
GAP_SECONDS = 24 * 3600
MISSING_SAMPLES = 50_000_000  # in all the gaps of a file
UNPACKED_BYTES = 2 << 30  # of a compressed file, or of a format that is loaded whole
NESTING = 32  # levels of JSON, or of MATLAB's structures
