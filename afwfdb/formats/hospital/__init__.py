"""What electrocardiographs and Holter systems write: a module for each format.

These files name the patient. So a reader takes numbers and known words from a file, and passes on
no free text, be it a lead's label or a library's error message.
"""
