"""Checks of the machine, made before anything starts."""

import errno
import io
import socket
from contextlib import redirect_stdout

from django.utils.translation import gettext as _

from rueda.runtime import StartError
from rueda.runtime.language import cause_of


def check_port(port: int) -> None:
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind(("127.0.0.1", port))
        except OverflowError as error:
            refusal = _("{port} is not a port. Choose one from 1024 to 65535 with --port.")
            raise StartError(refusal.format(port=port)) from error
        except OSError as error:
            if error.errno == errno.EADDRINUSE:
                cause = _("Port {port} is taken.").format(port=port)
            else:
                cause = _("Port {port} cannot be used ({cause}).").format(port=port, cause=cause_of(error))
            refusal = _(
                "{cause} Run `rueda stop` if Rueda holds it, or choose another: "
                "`--port {other}` or `make run PORT={other}`."
            )
            raise StartError(refusal.format(cause=cause, other=port + 1)) from error


def check_pdf_libraries() -> None:
    try:
        with redirect_stdout(io.StringIO()):  # WeasyPrint prints advice of its own
            import weasyprint  # noqa: F401
    except OSError as error:
        refusal = _("Receipts need the Pango library, which is missing. Install it and start again:")
        raise StartError(
            f"{refusal}\n"
            "  Debian, Ubuntu:  sudo apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0\n"
            "  Fedora:          sudo dnf install pango\n"
            "  macOS:           brew install pango"
        ) from error
