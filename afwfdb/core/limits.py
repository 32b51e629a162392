"""Limits on input. For scale, 30 days are 3 million beats, a 6 MB annotation file."""

ANNOTATION_BYTES = 256 << 20
DOCUMENT_BYTES = 64 << 20  # a header, RECORDS list, template, model or JSON score file
DOWNLOAD_BYTES = 16 << 30
TEXT_BYTES = 16 << 30
EXPANDED_BYTES = 4 << 30  # what a gzip or zip file holds; a day of ECG text is under 1 GiB
EXPANSION = 200  # how many times its own size, once that is over DOCUMENT_BYTES; HDF5 too
HDF5_NAMES = 20_000  # groups, datasets and attributes
MEMBERS = 20_000  # files in a zip archive
PACKED_BYTES = 256 << 20  # XML, FIT, ATC, a workbook or a MATLAB file, after expansion
CELLS = 20_000_000  # in all sheets together, each up to its last row and column with a value
SIGNAL_DAYS = 62  # from the first sample of an ECG with gaps to its last
SIGNAL_SECONDS = SIGNAL_DAYS * 86400
LINE_CHARACTERS = 1 << 20
INTERVALS = 100_000_000  # per record, in commands that hold it whole; afdetect has no limit
SAMPLE = 1 << 53  # times stay exact as floats
FREQUENCY = (1.0, 100_000.0)  # Hz; six decimals of a second still name one sample
WINDOW = 10_000
