"""The same study in this process, on local workers and on a real Dask cluster on loopback."""

import os
import signal
import socket

import pytest
from distributed import LocalCluster

import geocoord


@pytest.fixture(scope="module")
def study():
    ends = {"rx_lon_deg": 8, "tx_lon_deg": 8.3}
    links = [{"id": n, "rx_lat_deg": 30 + n, "tx_lat_deg": 30 + n, **ends} for n in range(24)]
    settings = {"interferer": "leo", "duration_days": 5, "step_s": 5, "azimuth_step_deg": 0}
    return geocoord.Study.from_data(
        {
            "fs_link": links,
            "constellation": [{"id": "leo", "walker": {}}],
            "analysis": [{"id": "a", "method": "m1474.baseband", **settings}],
        }
    )


@pytest.fixture(scope="module")
def local(study):
    return geocoord.run(study, workers=1)["a"].tables


def test_two_processes_give_the_local_numbers(study, local):
    assert geocoord.run(study, workers=2)["a"].tables == local


def test_a_cluster_that_loses_a_worker_gives_the_local_numbers(study, local):
    ended_at = []
    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
        silence_logs=50,
    ) as cluster:

        def end_one_worker(label, done, total):
            if done and not ended_at:
                os.kill(cluster.workers[0].pid, getattr(signal, "SIGKILL", signal.SIGTERM))
                ended_at.append((done, total))

        results = geocoord.run(study, scheduler=cluster.scheduler_address, progress=end_one_worker)

    ((done, total),) = ended_at
    assert total - done >= 3, "the worker must end while both have work in hand"
    assert results["a"].tables == local


def test_an_address_with_no_scheduler_is_named(study, monkeypatch):
    monkeypatch.setattr("geocoord.analyses.work._CONNECT_S", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held and not listening, so nothing else answers there
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        with pytest.raises(geocoord.InputError, match=f"No Dask scheduler answers at '{address}'"):
            geocoord.run(study, scheduler=address)
