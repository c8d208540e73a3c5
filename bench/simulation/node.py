"""Posts JSON to one API node over loopback, on connections that are kept open."""

import asyncio
import json
import re
import time
from typing import Any

# Well inside the time after which the node closes an idle connection.
LONGEST_IDLE = 5.0


class Node:
    def __init__(self, url: str) -> None:
        self.port = int(url.rpartition(":")[2])
        self.idle: list[tuple[float, asyncio.StreamReader, asyncio.StreamWriter]] = []

    async def connect(self) -> tuple[asyncio.StreamReader, asyncio.StreamWriter]:
        while self.idle:
            since, reader, writer = self.idle.pop()
            if time.monotonic() - since < LONGEST_IDLE:
                return reader, writer
            writer.close()
        return await asyncio.open_connection("127.0.0.1", self.port)

    async def post(self, path: str, body: object, headers: dict[str, str]) -> Any:
        """The reply's JSON, whatever its status."""
        content = json.dumps(body)
        headers = headers | {"Host": "127.0.0.1", "Content-Length": str(len(content))}
        lines = "".join(f"{name}: {value}\r\n" for name, value in headers.items())
        reader, writer = await self.connect()
        writer.write(f"POST {path} HTTP/1.1\r\n{lines}\r\n{content}".encode())
        head = await reader.readuntil(b"\r\n\r\n")
        length = re.search(rb"(?i)content-length: (\d+)", head)
        if length is None:
            raise RuntimeError(f"a reply to {path} has no length: {head!r}")
        reply = json.loads(await reader.readexactly(int(length[1])))
        self.idle.append((time.monotonic(), reader, writer))
        return reply
