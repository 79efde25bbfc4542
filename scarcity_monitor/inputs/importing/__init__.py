"""From downloads to a dataset. Start at `assemble.import_files`."""
