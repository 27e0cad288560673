"""Calls to `server.py` in another interpreter. It stays alive between them, and so stays warm."""

import json
import math
import os
import select
import subprocess
from pathlib import Path
from typing import Any

from benchmarks.peers import Answer

_servers: dict[tuple[str, str], subprocess.Popen[str]] = {}


def ask(python: str, request: list[Any], timeout: float | None, path: str = "") -> Answer:
    """It has no solution if the call raises, dies or overruns. `path` is the server's PYTHONPATH."""
    if (python, path) not in _servers:
        _servers[python, path] = subprocess.Popen(
            [python, Path(__file__).with_name("server.py")],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            env=os.environ | {"PYTHONPATH": path},
        )
    server = _servers[python, path]
    print(json.dumps(request, default=lambda array: array.tolist()), file=server.stdin, flush=True)
    # A byte says that the call starts. It is read past the buffer, which `select` cannot see into.
    if not os.read(server.stdout.fileno(), 1):
        raise ImportError(f"{python} cannot import {request[0]}" + f" from {path}" * bool(path))
    if select.select([server.stdout], [], [], timeout)[0] and (reply := server.stdout.readline()):
        return Answer(*json.loads(reply))
    with _servers.pop((python, path)):
        server.kill()
    return Answer(None, timeout or math.inf, is_proved=False)
