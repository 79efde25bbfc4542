"""From chapters to a site, a PDF and an archive."""
