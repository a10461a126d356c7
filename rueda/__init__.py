"""The project: settings, URLs, the command and the pages that join several packages."""
