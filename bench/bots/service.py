"""A scratch deployment that gives a bot examples, and grades its attempts over HTTP."""

import http.client
import json
import shutil
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from deployment import Deployment

from bots.puzzle import Example, Puzzle

HOST = "shop.example"
LONGEST_WAIT = 120
POOL_TARGET = 64


@dataclass
class Service:
    deployment: Deployment
    folder: Path
    port: int
    # `--set` flags for every pool and sample.
    settings: list[str]

    def run(self, *arguments: str) -> Any:
        return self.deployment.run(*arguments)[0]

    def fetch(self, path: str, body: object = None, **headers: str) -> bytes:
        """Waits out an empty pool. Any other refusal is an error."""
        method, content = ("GET", None) if body is None else ("POST", json.dumps(body))
        names = {name.replace("_", "-"): value for name, value in headers.items()}
        deadline = time.monotonic() + LONGEST_WAIT
        while True:
            link = http.client.HTTPConnection("127.0.0.1", self.port, LONGEST_WAIT)
            with closing(link):
                link.request(method, path, content, names)
                reply = link.getresponse()
                received = reply.read()
            if reply.status == 200:
                return received
            if reply.status != 503 or time.monotonic() > deadline:
                raise RuntimeError(f"{method} gave {reply.status}: {received!r}")
            time.sleep(0.2)

    def post(self, path: str, body: object, **headers: str) -> Any:
        return json.loads(self.fetch(path, body, **headers))

    def add_puzzle_site(self, kind: str, *flags: str) -> str:
        """The sitekey of an unmetered site that shows this kind."""
        target = f"--target={POOL_TARGET}"
        self.run("pool", "set", kind, "--kind", kind, target, *self.settings)
        flags = ("--host", HOST, "--pool", kind, "--unmetered", *flags)
        return str(self.run("site", "add", kind, *flags)["sitekey"])

    def use_only(self, pictures: Path) -> None:
        """Replaces the starter set with the pictures in a folder, which all have an up."""
        self.run("library", "import", str(pictures), "--upright")
        self.run("library", "starter", "off")

    def examples(self, kind: str, count: int, seed: str) -> list[Example]:
        """Each of `count` puzzles with its answer, and then any follow-ups."""
        out = self.folder / "examples"
        flags = [f"--count={count}", f"--seed={seed}", f"--out={out}", *self.settings]
        self.run("sample", kind, *flags)
        media = sorted(path for path in out.rglob("*.*") if path.suffix != ".json")
        examples = []
        for path in media:
            facts = json.loads(path.with_suffix(".json").read_text())
            examples.append((Puzzle.of(facts, path.read_bytes()), facts["answer"]))
        shutil.rmtree(out)
        return examples

    def puzzle(self, challenge: Any) -> Puzzle:
        return Puzzle.of(challenge, self.fetch(challenge["media"][0]["url"]))


@contextmanager
def start(binary: str, settings: Iterable[str] = ()) -> Iterator[Service]:
    """Each setting is a kind's KEY=VALUE."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # Under root, PostgreSQL runs as another user, who has to reach the data.
        folder.chmod(0o755)
        deployment = Deployment(binary, folder)
        deployment.env["STOCKADE_HTTP__TRUSTED_PROXIES"] = "127.0.0.1"
        deployment.env["STOCKADE_DEMO__ENABLED"] = "false"
        with deployment.start("serve") as process:
            try:
                assert process.stdout
                url = json.loads(process.stdout.readline())["url"]
                flags = [f"--set={setting}" for setting in settings]
                port = int(url.rpartition(":")[2])
                service = Service(deployment, folder, port, flags)
                for pool in service.run("pool", "list"):
                    service.run("pool", "set", pool["name"], "--target", "0")
                yield service
            finally:
                process.terminate()
