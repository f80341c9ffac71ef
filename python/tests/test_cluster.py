"""Sweeps in other processes give the rows of one process, bit for bit."""

import multiprocessing
import os
import signal
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import dask
import dask.dataframe as dd
import lepage
import numpy as np
import pandas as pd
import pytest
from distributed import Client
from references import assert_same_rows

ROWS = 3000
# An override that its unit in the file cannot hold exactly.
ROBOT = lepage.example("tendon-robot").with_parameters(payload=0.1 / 3)


@pytest.fixture(scope="module")
def sweep():
    columns = dict(zip(["t1", "t2", "t3"], np.random.default_rng(1).uniform(0, 40, (3, ROWS))), row=np.arange(ROWS))
    columns["t1"][[5, ROWS - 2]] = np.nan, -1
    return columns, ROBOT.batch(columns, threads=1)


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    options = {"dashboard_address": None, "host": "127.0.0.1", "local_directory": str(tmp_path_factory.mktemp("dask"))}
    # By default, Dask goes on calling a dead worker for 30 seconds.
    patience = dask.config.set({"distributed.comm.timeouts.connect": "10s"})
    with patience, Client(n_workers=2, threads_per_worker=1, processes=True, **options) as client:
        yield client


def workers(client):
    client.wait_for_workers(2, timeout=120)
    return set(client.run(os.getpid).values())


@pytest.mark.parametrize(
    "pool",
    [ThreadPoolExecutor, lambda count: ProcessPoolExecutor(count, multiprocessing.get_context("spawn"))],
    ids=["threads", "processes"],
)
def test_any_executor(pool, sweep):
    columns, expected = sweep
    with pool(2) as executor:
        table = ROBOT.batch(columns, executor=executor)
    assert_same_rows(table, expected)
    assert table.messages == expected.messages and list(table.messages) == [5, ROWS - 2]


def test_an_exception_cancels_the_tasks_that_wait(sweep):
    tasks = []

    class Recording(ThreadPoolExecutor):
        def submit(self, *call):
            tasks.append(super().submit(*call))
            return tasks[-1]

    def stop(_):
        raise KeyboardInterrupt

    with Recording(1) as executor, pytest.raises(KeyboardInterrupt):
        ROBOT.batch({"t1": np.full(1_000_000, 30)}, executor=executor, chunk_rows=2000, progress=stop)
    assert tasks[-1].cancelled()


def test_a_dask_client(client, sweep):
    assert_same_rows(ROBOT.batch(sweep[0], executor=client, chunk_rows=400), sweep[1])


def test_a_dask_client_that_loses_a_worker(client, sweep):
    victim, killed_at = min(workers(client)), []

    def kill(progress):
        if not killed_at:
            os.kill(victim, signal.SIGKILL)
            killed_at.append(progress.done)

    assert_same_rows(ROBOT.batch(sweep[0], executor=client, chunk_rows=20, progress=kill), sweep[1])
    assert killed_at == [20] and victim not in workers(client)


def test_parquet_to_parquet_while_a_worker_dies(client, sweep, tmp_path):
    (columns, expected), before, marker = sweep, workers(client), tmp_path / "died"
    dd.from_pandas(pd.DataFrame(columns), npartitions=6).to_parquet(tmp_path / "in")

    def die_once(frame):
        if (frame["row"] == ROWS // 2).any() and not marker.exists():
            marker.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return frame

    solved = ROBOT.batch(dd.read_parquet(tmp_path / "in"))
    assert isinstance(solved, dd.DataFrame) and solved.npartitions == 6
    solved.map_partitions(die_once, meta=solved._meta).to_parquet(tmp_path / "out")
    assert_same_rows(pd.read_parquet(tmp_path / "out").sort_values("row"), expected)
    assert marker.exists() and workers(client) != before


def test_a_dask_frame_can_have_empty_partitions_and_be_filtered(sweep):
    columns, expected = sweep
    frame = dd.from_pandas(pd.DataFrame(columns), npartitions=4)
    solved = ROBOT.batch(frame[frame["row"] < 10])
    found = solved[solved["status"] == "converged"]["z"].compute(scheduler="sync")
    np.testing.assert_array_equal(found, np.delete(expected["z"][:10], 5))
    for options in ({"warm": True}, {"progress": True}):
        with pytest.raises(lepage.BadInputError):
            ROBOT.batch(frame, **options)


def test_a_worker_needs_no_data_file(client, tmp_path):
    (tmp_path / "t.csv").write_text("x,y\n0,1\n0.5,3\n")
    text = "parameters.a = 1\ndata.t = 't.csv'\n[rod]\nlength = 1\nstiffness = [1, 1, 1]\n"
    (tmp_path / "rod.toml").write_text(text + "curvature = [0, 'a*steps(s, t.x, t.y)', 0]")
    problem, a = lepage.load(tmp_path / "rod.toml"), np.linspace(0, 1, 8)
    (tmp_path / "t.csv").unlink()
    assert problem.batch({"a": a}, executor=client)["qy"] == pytest.approx(np.sin(a), abs=1e-8)
