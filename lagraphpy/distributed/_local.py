"""The cluster that `read` starts on this machine when it is given none."""

from __future__ import annotations

import asyncio
import logging
import os
import threading
from typing import Any

from distributed import Client, LocalCluster
from distributed.deploy import Cluster

from ._crew import ClusterError
from ._monitor import PATIENCE

LOOPBACK = "127.0.0.1"
CLOSING = 15.0  # seconds for a nanny to close, once its worker has had its time to start


class _LastingCluster(LocalCluster):
    """A local cluster whose nannies are left to restart their workers.

    Fifteen seconds after a worker dies, Dask's own closes the nanny for good if it has no worker
    at that instant: because the new one is slow to start, or has just died in its turn. That is
    meant for the jobs of a batch queue, and here would wear the cluster down to nothing.
    """

    def _update_worker_status(self, op: str, msg: Any) -> None:
        Cluster._update_worker_status(self, op, msg)

    def sync(self, *arguments: Any, callback_timeout: Any = None, **options: Any) -> Any:
        """Never wait without a limit: in Dask 2024.8, a nanny can hang as it gives up."""
        limit = callback_timeout or PATIENCE + CLOSING
        return super().sync(*arguments, callback_timeout=limit, **options)


def start(**options: Any) -> Client:
    """Start worker processes for all the cores. Nothing listens beyond the loopback interface."""
    try:
        cluster = _LastingCluster(
            host=LOOPBACK,
            protocol="tcp://",
            dashboard_address=None,
            # Even with no dashboard, the scheduler would serve HTTP on the fixed port 8787.
            scheduler_kwargs={"dashboard_address": f"{LOOPBACK}:0"},
            # Without an address, a worker of Dask 2024.8 would serve HTTP on every interface.
            worker_dashboard_address=f"{LOOPBACK}:0",
            silence_logs=logging.CRITICAL,
            death_timeout=PATIENCE,  # for a worker to start
            **options,
        )
    # A nanny that runs out of time may trip over an assertion as it closes.
    except (TimeoutError, asyncio.TimeoutError, AssertionError) as error:
        raise ClusterError(
            f"the local cluster did not start in {PATIENCE:g} seconds. Its workers import the main "
            "script, so see that nothing at its top level waits"
        ) from error
    except RuntimeError as error:
        raise ClusterError(
            "the local cluster did not start. Its workers import the main script, so put the "
            'script\'s work under `if __name__ == "__main__":`'
        ) from error
    return Client(cluster, set_as_default=False)


def stop(client: Client | None, pid: int) -> None:
    """Close what `start` returned, unless this is a forked child of the process `pid`."""
    if client is None or os.getpid() != pid:
        return
    cluster = client.cluster
    if client.asynchronous or cluster.asynchronous:
        # The garbage collector ran on Dask's own thread, which cannot wait for itself.
        threading.Thread(target=stop, args=(client, pid)).start()
        return
    try:
        client.close()  # which has a limit of its own
    finally:
        cluster.close(timeout=PATIENCE)
