"""What electrocardiographs and Holter systems write: a module for each format.

These files name the patient. So a reader takes numbers and known words from a file, and passes on
no free text, be it a lead's label or a library's error message.

pydicom parses DICOM, and sierraecg undoes the LZW of Philips files. The rest of sierraecg ignores
the resolution, refuses plain samples and has no limit on what a damaged file expands to.

ecgdatakit 2.0.3 reads all seven formats, and gives the same samples as we do on each sample file.
It is no dependency because it refuses SCP-ECG with a wrong range of samples, which real files have;
holds ISHNE and MFER in memory, and closes MFER's gaps, which makes a false interval; and quotes the
text of MUSE and aECG files in its errors, for a few lines saved over Python's XML parser.
"""
