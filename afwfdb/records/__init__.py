"""Finding records on the WFDB path, and reading their beats and rhythms."""
