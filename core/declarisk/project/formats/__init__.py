"""The file formats that the core reads and writes itself."""
