"""Runs Stockade's commands on a scratch deployment, with a private database, on loopback."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path
from typing import Any


class Deployment:
    def __init__(self, binary: str, folder: Path) -> None:
        self.binary = binary
        self.env = {
            "PATH": os.environ["PATH"],
            "STOCKADE_DATA_DIR": str(folder / "data"),
            "STOCKADE_HTTP__LISTEN": "127.0.0.1:0",
            "STOCKADE_ADMIN__LISTEN": "127.0.0.1:0",
            "STOCKADE_LOG__LEVEL": "error",
        }

    def start(self, *arguments: str, **env: str) -> subprocess.Popen[bytes]:
        command = [self.binary, "--json", *arguments]
        return subprocess.Popen(command, env=self.env | env, stdout=subprocess.PIPE)

    def run(self, *arguments: str, **env: str) -> tuple[Any, float, int]:
        """The command's output, its seconds and its peak memory in MiB."""
        started = time.monotonic()
        child = self.start(*arguments, **env)
        assert child.stdout
        with child.stdout:
            output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
        if status != 0:
            sys.exit(f"stockade {' '.join(arguments)} failed")
        return json.loads(output), time.monotonic() - started, usage.ru_maxrss // 1024
