"""A scheduler, workers and clients as real processes, on loopback and over TLS."""

import csv
import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

import kpmodels
from tests.processes import has_ended, wait_for

pytest.importorskip("distributed")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
RUNS = 16


@pytest.fixture
def start(tmp_path):
    """Starts `python -m ...` in a folder of its own, with the certificate that docs/campaigns.md makes."""
    if shutil.which("openssl") is None:
        pytest.skip("needs openssl")
    key, certificate = str(tmp_path / "key.pem"), str(tmp_path / "cert.pem")
    request = ["req", "-x509", "-newkey", "rsa:2048", "-nodes", "-days", "1", "-subj", "/CN=kpmodels"]
    subprocess.run(
        ["openssl", *request, "-keyout", key, "-out", certificate], check=True, capture_output=True
    )
    roles = {role: {"key": key, "cert": certificate} for role in ("scheduler", "worker", "client")}
    comm = {"require-encryption": True, "tls": {"ca-file": certificate, **roles}}
    (tmp_path / "tls.yaml").write_text(json.dumps({"distributed": {"comm": comm}}))
    paths = [str(Path(kpmodels.__file__).parent.parent), os.environ.get("PYTHONPATH", "")]
    environment = {
        **os.environ,
        "DASK_CONFIG": str(tmp_path / "tls.yaml"),
        "PYTHONPATH": os.pathsep.join(paths),
    }
    processes = []

    def run(folder, *command):
        (tmp_path / folder).mkdir(exist_ok=True)
        processes.append(
            psutil.Popen([sys.executable, "-m", *command], cwd=tmp_path / folder, env=environment)
        )
        return processes[-1]

    yield run
    for process in processes:
        if process.poll() is None:
            process.kill()
        process.wait()


def test_killing_a_worker_and_then_the_client_loses_and_repeats_nothing(start, tmp_path):
    card = tmp_path / "scheduler.json"
    start("scheduler", "dask", "scheduler", *LOOPBACK, "--port", "0", "--scheduler-file", str(card))
    worker = ["dask", "worker", *LOOPBACK, "--scheduler-file", str(card), "--nthreads", "1", "--no-nanny"]
    doomed = start("first", *worker)
    address = json.loads(wait_for(lambda: card.exists() and card.read_text()))["address"]
    assert address.startswith("tls://127.0.0.1:")

    (tmp_path / "client").mkdir()
    kpmodels.write(kpmodels.generate("kp", "strong", n=1000), tmp_path / "client" / "hard.json")
    command = ["kpmodels", "bench", "hard.json", "--methods", "horowitz-sahni", "--time-limit", "0.15"]
    command += ["--seeds", ",".join(map(str, range(RUNS))), "--out", "out", "--scheduler", address]
    client, journal = start("client", *command), tmp_path / "client" / "out" / "runs.jsonl"

    def stored():
        lines = journal.read_text().split("\n")[:-1] if journal.exists() else []
        return [json.loads(line) for line in lines]

    wait_for(stored)
    (runner,) = (child for child in doomed.children() if "serve()" in child.cmdline()[-1])
    runner.suspend()  # so that the worker is surely in the middle of a run
    time.sleep(0.5)
    doomed.kill()
    start("second", *worker)
    wait_for(lambda: has_ended(runner))
    wait_for(lambda: any(run["lost_workers"] for run in stored()))
    client.kill()
    client.wait()
    before = stored()
    assert len(before) < RUNS

    assert start("client", *command).wait() == 0
    after = stored()
    assert after[: len(before)] == before
    assert sorted(run["seed"] for run in after) == list(range(RUNS))
    assert {(run["status"], run["stop_reason"]) for run in after} == {("feasible", "time_limit")}
    rows = list(csv.DictReader(journal.with_name("results.csv").read_text().splitlines()))
    assert sorted(row["lost_workers"] for row in rows) == ["0"] * (RUNS - 1) + ["1"]
    assert "run again" in journal.with_name("report.html").read_text()
