"""The folder that holds one market: its database, secret key, queue and documents."""

import fcntl
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from rueda.runtime import StartError
from rueda.runtime.language import cause_of
from rueda.runtime.language import gettext as _


@dataclass(frozen=True)
class Home:
    path: Path

    @classmethod
    def from_environment(cls) -> Self:
        if chosen := os.environ.get("RUEDA_HOME"):
            return cls(Path(chosen).expanduser().resolve())
        if os.geteuid() == 0:
            # PostgreSQL will not run as root, and no other user can enter /root.
            return cls(Path("/var/lib/rueda"))
        return cls(Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share") / "rueda")

    @property
    def demo(self) -> "Home":
        return Home(self.path / "demo")

    @property
    def shared(self) -> Path:
        """What every machine of one install must see."""
        return Path(os.environ.get("RUEDA_SHARED") or self.path)

    @property
    def documents(self) -> Path:
        return self.shared / "documents"

    @property
    def backups(self) -> Path:
        """Those that upgrades take. A container's own home would not outlive it."""
        return (self.shared / "backups").resolve()

    @property
    def queue(self) -> Path:
        return self.path / "queue"

    @property
    def logs(self) -> Path:
        return self.path / "logs"

    @property
    def exists(self) -> bool:
        return bool(self.read("kind"))

    @property
    def is_sandbox(self) -> bool:
        return self.read("kind") == "sandbox"

    @property
    def secret_key(self) -> str:
        # Without a home (type checks, `rueda price`) nothing is signed, so any key will do.
        return os.environ.get("RUEDA_SECRET_KEY") or self.read("secret-key") or secrets.token_urlsafe(50)

    @property
    def last_address(self) -> str:
        return self.read("address") or "http://127.0.0.1:8000"

    def prepare(self, *, sandbox: bool) -> None:
        """Create the home on first use. Whether it is a sandbox is decided then, for good."""
        try:
            _make_folders(self.path)
            with self.locked():
                if not self.exists:
                    self.write("secret-key", secrets.token_urlsafe(50))
                    self.write("kind", "sandbox" if sandbox else "real")
                for folder in (self.documents, self.queue, self.logs):
                    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError as error:
            refusal = _("Cannot write to {home}: {cause}. Set RUEDA_HOME to a folder of your own.")
            raise StartError(refusal.format(home=self.path, cause=cause_of(error))) from error
        if sandbox and not self.is_sandbox:
            refusal = _(
                "{home} holds real data and never becomes a sandbox. "
                "Unset RUEDA_SANDBOX, or set RUEDA_HOME to a new folder."
            )
            raise StartError(refusal.format(home=self.path))

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Keep two commands from creating or migrating the same home at once."""
        with (self.path / "lock").open("w") as file:
            fcntl.flock(file, fcntl.LOCK_EX)
            yield

    def read(self, name: str) -> str:
        try:
            return (self.path / name).read_text(encoding="utf-8").strip()
        except OSError:
            return ""

    def write(self, name: str, text: str) -> None:
        draft = self.path / f"{name}.new"
        draft.touch(mode=0o600)
        draft.write_text(text, encoding="utf-8")
        draft.replace(self.path / name)


def _make_folders(path: Path) -> None:
    """Create what is missing of `path`. Under root, the database's user may pass through but not list it."""
    for folder in reversed([path, *path.parents]):
        if not folder.exists():
            folder.mkdir(exist_ok=True)
            folder.chmod(0o711 if os.geteuid() == 0 else 0o700)
