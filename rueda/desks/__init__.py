"""Pages that join several packages."""
