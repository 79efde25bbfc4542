"""The economics: tables and parameters in, typed results out. No files, no drawing."""
