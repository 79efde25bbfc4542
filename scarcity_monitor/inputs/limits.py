"""Sizes beyond which input is refused. Each lies well above real use."""

MAX_FILE_BYTES = 2 * 1024**3  # after decompression, all members of an archive together
MAX_ARCHIVE_MEMBERS = 100_000
MAX_ARCHIVE_DEPTH = 4
MAX_DEPTH = 64  # nesting in JSON and XML
MAX_COLUMNS = 5_000
MAX_CELLS = 100_000_000
MAX_POINTS = 25_000_000  # values that one XML document may expand to
MAX_YEARS = 30
MAX_ORDERS = 2_000_000
