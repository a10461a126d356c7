"""The project: settings, URLs, the command and the pages that join several packages."""

__version__ = "0.2.0.dev0"
