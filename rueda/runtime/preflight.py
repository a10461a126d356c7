"""Checks of the machine, made before anything starts."""

import errno
import io
import socket
from contextlib import redirect_stdout

from rueda.runtime import StartError


def check_port(port: int) -> None:
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind(("127.0.0.1", port))
        except OverflowError as error:
            raise StartError(f"{port} is not a port. Choose one from 1024 to 65535 with --port.") from error
        except OSError as error:
            cause = "is taken" if error.errno == errno.EADDRINUSE else f"cannot be used ({error.strerror})"
            raise StartError(
                f"Port {port} {cause}. Run `rueda stop` if Rueda holds it, or choose another: "
                f"`--port {port + 1}` or `make run PORT={port + 1}`."
            ) from error


def check_pdf_libraries() -> None:
    try:
        with redirect_stdout(io.StringIO()):  # WeasyPrint prints advice of its own
            import weasyprint  # noqa: F401
    except OSError as error:
        raise StartError(
            "Receipts need the Pango library, which is missing. Install it and start again:\n"
            "  Debian, Ubuntu:  sudo apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0\n"
            "  Fedora:          sudo dnf install pango\n"
            "  macOS:           brew install pango"
        ) from error
