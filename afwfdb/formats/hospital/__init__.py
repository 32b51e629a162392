"""What electrocardiographs and Holter systems write: a module for each format."""
