"""A real Dask cluster on the loopback address, started by the commands that the manual gives."""

import json
import os
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path

import pytest

from tests.batch.jobs import wait_until


@dataclass
class Cluster:
    folder: Path
    root: Path
    address: str = ""
    processes: list = field(default_factory=list)

    def documented(self, start):
        """The manual's command that starts so, on a port that is free here."""
        page = (self.root / "docs" / "recipes" / "many-cases.md").read_text(encoding="utf-8")
        (line,) = [line for line in page.splitlines() if line.startswith(start) and "8786" in line]
        return line.replace("8786", self.address.rpartition(":")[2] or "0").split()

    def start(self, command, *more):
        words = self.documented(command)
        assert words[words.index("--host") + 1] == "127.0.0.1"
        self.processes.append(
            subprocess.Popen(
                [sys.executable, "-m", *words, *more],
                cwd=self.folder,
                env=os.environ | {"PYTHONPATH": str(self.root)},
                stderr=subprocess.DEVNULL,
            )
        )

    @property
    def workers(self):
        return [process for process in self.processes[1:] if process.poll() is None]

    def fill(self):
        """Bring it to two workers, whichever an earlier test killed."""
        from distributed import Client

        for _ in range(2 - len(self.workers)):
            self.start("dask worker")
        with Client(self.address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)


@pytest.fixture(scope="session")
def _scheduler(tmp_path_factory, root):
    cluster = Cluster(tmp_path_factory.mktemp("dask"), root)
    card = cluster.folder / "scheduler.json"
    try:
        cluster.start("dask scheduler", "--scheduler-file", str(card))
        wait_until(lambda: card.exists() and card.read_text().rstrip().endswith("}"), 120)
        cluster.address = json.loads(card.read_text())["address"]
        assert cluster.address.startswith("tcp://127.0.0.1:")
        yield cluster
    finally:
        for process in cluster.processes:
            process.kill()
            process.wait()


@pytest.fixture
def cluster(_scheduler):
    _scheduler.fill()
    return _scheduler
