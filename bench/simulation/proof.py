"""Solves the service's SHA-256 proofs of work with proof.c, which it compiles, and OpenSSL."""

import asyncio
import ctypes
import subprocess
from concurrent.futures import ThreadPoolExecutor
from ctypes.util import find_library
from pathlib import Path

# Every nonce then has the same length, so the padding stays in place.
FIRST_NONCE = 10**11


class ProofSolver:
    def __init__(self, folder: Path) -> None:
        source, library = Path(__file__).with_suffix(".c"), folder / "proof.so"
        command = ["cc", "-O2", "-shared", "-fPIC", "-o", str(library), str(source)]
        subprocess.run(command, check=True)
        self.search = ctypes.CDLL(str(library)).solve
        openssl = ctypes.CDLL(find_library("crypto"))
        self.sha256 = (openssl.SHA256_Init, openssl.SHA256_Transform)
        # Two, so that an easy proof seldom waits behind a hard one.
        self.threads = ThreadPoolExecutor(2)

    async def solve(self, salt: str, bits: int) -> tuple[str, int]:
        """The nonce, and how many hashes it took."""
        text = f"{salt}{FIRST_NONCE}".encode()
        padded = (text + b"\x80").ljust(56, b"\0") + (8 * len(text)).to_bytes(8, "big")
        block = ctypes.create_string_buffer(padded)
        await asyncio.get_running_loop().run_in_executor(
            self.threads, self.search, *self.sha256, block, len(text) - 1, bits
        )
        nonce = block.raw[len(salt) : len(text)].decode()
        return nonce, int(nonce) - FIRST_NONCE + 1
