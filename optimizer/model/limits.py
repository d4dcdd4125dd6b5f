"""What a model may hold: far above real use, and safe for the parsers and kernels."""

MEGABYTE = 1_000_000

FILE_BYTES = 20 * MEGABYTE
# YAML and TOML are parsed in pure Python, which is slow.
MARKUP_CHARACTERS = 2 * MEGABYTE
UNPACKED_BYTES = 50 * MEGABYTE
VALUES = 200_000
"""Keys count too."""
NESTING = 20
TEXT_LENGTH = 2_000
NAME_LENGTH = 200
TABLE_CELLS = 300_000
TABLE_AREA = 4 * TABLE_CELLS
"""Empty cells count too."""
TABLE_CHARACTERS = 2 * MEGABYTE
LOG_ROWS = 5_000_000
"""In all logs of one fit. They take about 3 GB of memory."""
LOG_BYTES = 2_000 * MEGABYTE
LOG_UNPACKED_BYTES = 500 * MEGABYTE
LOG_WORKBOOK_CELLS = 10_000_000

STATIONS = 5_000
MACHINES = 1_000
BATCH = 100_000
"""Also the parts from one feeder in a kit."""
ENTRIES = 200
"""Stops or upgrades of a station, and products, loops or crews of a plant."""
COUNT = 1_000_000_000
"""Parts in a lot or between two tool changes, and stops observed."""
PLACES = 1_000_000
POPULATION = 1_000_000
RATE_TABLE_ENTRIES = 10_000
FAILURES_PER_PART = 10_000
SMALLEST, LARGEST = 1e-12, 1e12
SMALLEST_CV, LARGEST_CV = 1e-6, 10.0
SMALLEST_SHARE = 1e-9
MONEY = 1e15
