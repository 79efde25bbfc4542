"""Files as users download them, recognised by their content. Start at `recognise.read_file`."""
