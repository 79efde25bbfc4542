"""The archive of published versions: adding to it, checking it and comparing its versions."""
