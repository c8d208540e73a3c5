"""Measures Stockade beside nginx and captcha-rs, and prints the table of docs/performance.md."""

import json
import os
import re
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

NGINX = """
daemon off;
worker_processes auto;
pid {folder}/nginx.pid;
events {{ worker_connections 1024; }}
http {{
    access_log off;
    sendfile on;
    tcp_nopush on;
    keepalive_requests 100000000;
    open_file_cache max=8;
    client_body_temp_path {folder}/body;
    proxy_temp_path {folder}/proxy;
    fastcgi_temp_path {folder}/fastcgi;
    uwsgi_temp_path {folder}/uwsgi;
    scgi_temp_path {folder}/scgi;
    server {{
        listen 127.0.0.1:{port};
        root {folder};
        location = /json {{ default_type application/json; return 200 '{reply}'; }}
    }}
}}
"""

# The requests are made beforehand, so that wrk spends its time on sending them.
WRK = """
local requests, turn = {{}}, 0
function init()
    for _ = 1, {posts} do table.insert(requests, wrk.format("POST", "/json", nil, '{body}')) end
    table.insert(requests, wrk.format("GET", "/image.jpg"))
end
function request()
    turn = turn % #requests + 1
    return requests[turn]
end
"""

# What `stockade bench` uses.
CONNECTIONS = 128


def output(*command: str) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def wait_for(port: int) -> None:
    for _ in range(100):
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.05)
    sys.exit("nginx did not start")


def wrk(folder: Path, port: int, posts: int) -> float:
    """Visits per second, each of `posts` JSON requests and one image: the median of three runs."""
    script = folder / "visit.lua"
    script.write_text(WRK.format(posts=posts, body=json.dumps({"sitekey": "0" * 32})))
    command = ["wrk", "-t1", f"-c{CONNECTIONS}", "-d3s", "-s", str(script)]
    rates = []
    for _ in range(3):
        report = output(*command, f"http://127.0.0.1:{port}")
        rate = re.search(r"Requests/sec:\s+([\d.]+)", report)
        if rate is None or "Non-2xx" in report or "Socket errors" in report:
            sys.exit(f"nginx refused requests:\n{report}")
        rates.append(float(rate[1]) / (posts + 1))
    return statistics.median(rates)


def nginx(image_bytes: int) -> tuple[float, float]:
    """Pairs and whole cycles per second."""
    with socket.socket() as finder:
        finder.bind(("127.0.0.1", 0))
        port = finder.getsockname()[1]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        folder.chmod(0o755)
        (folder / "image.jpg").write_bytes(os.urandom(image_bytes))
        reply = json.dumps({"challenge": "0" * 400})
        (folder / "nginx.conf").write_text(
            NGINX.format(folder=folder, port=port, reply=reply)
        )
        with subprocess.Popen(
            ["nginx", "-e", "stderr", "-c", f"{folder}/nginx.conf"]
        ) as server:
            try:
                wait_for(port)
                return wrk(folder, port, 1), wrk(folder, port, 3)
            finally:
                server.terminate()


def row(
    work: str, ours: str, baseline: str, ratio: float, target: str, met: bool
) -> None:
    print(
        f"| {work} | {ours} | {baseline} | {ratio:.2f} | {target} | {'yes' if met else 'no'} |"
    )


def rate_row(work: str, ours: float, name: str, baseline: float, least: float) -> None:
    ratio = ours / baseline
    row(
        work,
        f"{ours:,.0f}/s",
        f"{name}, {baseline:,.0f}/s",
        ratio,
        f"≥ {least}",
        ratio >= least,
    )


def serving_rows(
    serve: dict[str, Any], stress: dict[str, Any], peer: tuple[float, float]
) -> None:
    cycles = serve["cycles_per_second"]
    rate_row("Challenge and image", serve["pairs_per_second"], "nginx", peer[0], 0.5)
    rate_row("Whole cycle", cycles, "nginx", peer[1], 0.25)
    held, free, large, small = (
        stress[f"cycles_per_second_{case}"]
        for case in (
            "with_open_transaction",
            "without_open_transaction",
            "with_large_buffer",
            "with_small_buffer",
        )
    )
    seconds = stress["open_transaction_seconds"]
    work = f"Whole cycle, a transaction open for {seconds:.0f} s"
    rate_row(work, held, "without", free, 0.8)
    work = f"Whole cycle, {stress['buffered']:,} entries buffered"
    rate_row(work, large, f"with {serve['entries']:,}", small, 0.9)
    busy, resting = (
        stress[f"p99_milliseconds_worker_{how}"] for how in ("refilling", "resting")
    )
    work, ratio = "p99 hand-out at 1,000/s, worker refilling", busy / resting
    row(work, f"{busy:.2f} ms", f"resting, {resting:.2f} ms", ratio, "≤ 2", ratio <= 2)


def render_rows(cases: list[dict[str, Any]], peer: dict[str, float]) -> None:
    defaults = {case["kind"]: case for case in cases if not case["settings"]}
    for case, size, least in [
        (cases[0], "240x180", 3),
        (defaults["flip"], "480x360", 3),
        (defaults["collage"], "640x190", 3),
        (defaults["imagination"], "800x600", 1),
        (defaults["pick"], "640x480", 3),
        (defaults["rotate"], "480x160", 3),
        (defaults["mosaic"], "400x400", 3),
        (defaults["slide"], "400x336", 3),
    ]:
        ours, theirs = case["milliseconds"], peer[size]
        work, baseline = (
            f"Render `{case['kind']}`, {size}",
            f"captcha-rs, {theirs:.2f} ms",
        )
        row(
            work,
            f"{ours:.2f} ms",
            baseline,
            theirs / ours,
            f"≥ {least}",
            theirs / ours >= least,
        )


def main(stockade: str, captcha_rs: str, *arguments: str) -> None:
    peer_render = json.loads(output(captcha_rs))
    cases = json.loads(output(stockade, "bench", "render", "--json"))["render"]
    peer_serving = nginx(cases[0]["mean_bytes"])
    ours = json.loads(output(stockade, "bench", "stress", "--json", *arguments))
    serve, stress, cores = ours["serve"], ours["stress"], ours["cores"]

    print(
        "| Work | Stockade | Baseline | Ratio | Target | Met |\n|---|---|---|---|---|---|"
    )
    serving_rows(serve, stress, peer_serving)
    render_rows(cases, peer_render)
    ideal = cores * cases[0]["per_second"]
    rate_row(
        "Refill",
        serve["refill_per_second"],
        f"{cores} × one core's rendering",
        ideal,
        0.8,
    )
    peak = max(serve["api_peak_mib"], stress["api_peak_mib"])
    print(f"\nAn API node's peak memory: {peak:.0f} MiB\n")
    print("| Kind | Render | Mean size | Largest |\n|---|---|---|---|")
    for case in cases:
        name = " ".join([f"`{case['kind']}`", *map("=".join, case["settings"].items())])
        sizes = " | ".join(
            f"{case[size] / 1000:.1f} kB" for size in ("mean_bytes", "most_bytes")
        )
        print(f"| {name} | {case['milliseconds']:.2f} ms | {sizes} |")


if __name__ == "__main__":
    main(*sys.argv[1:])
