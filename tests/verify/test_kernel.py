"""`verify.kernel` passes right kernels, and finds a small graph for each usual bug."""

import ctypes
import os
import time
from collections import deque

import networkx as nx
import numpy as np
import pytest
from scipy.sparse import csgraph

from lagraphpy import LagraphError, VerificationError, verify
from lagraphpy.verify import _cases, _kernel
from lagraphpy.verify._calls import CAN_FORK

forks = pytest.mark.skipif(not CAN_FORK, reason="only a fork can crash in safety")


@pytest.fixture(autouse=True)
def few_graphs(monkeypatch):
    monkeypatch.setattr(_cases, "RANDOM_GRAPHS", 20)


def parents(A, source):
    return csgraph.breadth_first_order(A, source)[1]


def distances(A, source):
    return csgraph.dijkstra(A, indices=source)


def networkx_of(A):
    return nx.from_scipy_sparse_array(A, create_using=nx.DiGraph)


def ranks(A, weight=None):
    found = nx.pagerank(networkx_of(A), tol=1e-12, max_iter=999, weight=weight, backend="networkx")
    return list(found.values())


def failure(*arguments, **options):
    with pytest.raises(VerificationError) as caught:
        verify.kernel(*arguments, **options)
    return caught.value


def test_right_kernels_pass():
    verify.kernel("bfs", parents)
    verify.kernel("sssp", distances, timeout=None)
    verify.kernel("pagerank", lambda A: ranks(A, "weight"), weighted=True, timeout=None)


def without_zeros(A, source):
    A.eliminate_zeros()
    return distances(A, source)


def in_32_bits(A, source):
    found = distances(A, source)
    return np.where(np.isfinite(found) & (found >= 2**31), -1, found)


def leaky(A):
    rank, degree = np.full(A.shape[0], 1 / A.shape[0]), np.maximum(A.sum(axis=1), 1)
    for _ in range(100):
        rank = 0.15 / len(rank) + 0.85 * (A.T @ (rank / degree))
    return rank


@pytest.mark.parametrize(
    "algorithm, function, options, vertices, entries",
    [
        ("bfs", lambda A, s: parents(A + A.T, s), {}, 2, 1),
        ("bfs", lambda A, s: parents(A, 0), {}, 2, 1),
        ("bfs", lambda A, s: csgraph.depth_first_order(A, s)[1], {}, 3, 3),
        ("bfs", lambda A, s: None, {}, 1, 0),
        ("sssp", without_zeros, {}, 2, 1),
        ("sssp", in_32_bits, {}, 3, 2),
        ("sssp", lambda A, s: np.floor(distances(A, s)), {}, 2, 1),
        ("sssp", lambda A, s: distances(abs(A), s), {"negative": True}, 2, 1),
        ("pagerank", leaky, {}, 1, 0),
        ("pagerank", ranks, {"weighted": True}, 2, 1),
        ("tc", lambda A: (A @ A).multiply(A).sum() // 3, {"loops": False}, 3, 6),
    ],
)
def test_a_bug_is_shown_on_a_least_graph(algorithm, function, options, vertices, entries):
    error = failure(algorithm, function, timeout=None, **options)
    assert (error.matrix.shape[0], error.matrix.nnz) == (vertices, entries)


def test_a_large_failure_is_cut_down():
    error = failure("bfs", lambda A, s: parents(A, s) if A.shape[0] < 40 else [], timeout=None)
    assert error.matrix.shape == (40, 40) and error.matrix.nnz == 0


def test_a_queue_that_overflows_is_caught(monkeypatch):
    def short_queue(A, source):
        parent, queue = np.full(A.shape[0], -1), deque([source], maxlen=256)
        parent[source] = source
        while queue:
            u = queue.popleft()
            found = [v for v in A.indices[A.indptr[u] : A.indptr[u + 1]] if parent[v] < 0]
            parent[found] = u
            queue.extend(found)
        return parent

    monkeypatch.setattr(_kernel, "SHRINK_SECONDS", 0)
    assert "it is unreached" in str(failure("bfs", short_queue, timeout=None))


def test_a_narrower_domain_holds_nothing_else():
    seen = []

    def watched(A, source):
        seen.append((abs(A - A.T).sum(), A.diagonal().sum(), *set(A.data) - {1}))
        return distances(A, source)

    verify.kernel("sssp", watched, directed=False, loops=False, weighted=False, timeout=None)
    assert len(seen) > 50 and set(seen) == {(0, 0)}


def test_no_source_reaches_a_negative_cycle():
    def bellman_ford(A, source):
        found = nx.single_source_bellman_ford_path_length(
            networkx_of(A).subgraph(np.flatnonzero(distances(abs(A), source) < np.inf)), source
        )
        return [found.get(v, np.inf) for v in range(A.shape[0])]

    verify.kernel("sssp", bellman_ford, negative=True, timeout=None)


@forks
@pytest.mark.parametrize(
    "mishap, words, timeout",
    [
        (lambda: ctypes.string_at(0), "crashed with SIGSEGV", 20),
        (lambda: os._exit(7), "exited with status 7", 20),
        (lambda: [][0], r"raised IndexError", 20),
        (lambda: (v for v in ()), "returned a generator", 20),
        (lambda: time.sleep(600), "no answer within 1.5 s", 1.5),
    ],
)
def test_a_crash_or_a_hang_is_reported_with_its_graph(mishap, words, timeout):
    error = failure("bfs", lambda A, s: mishap() if A.nnz else parents(A, s), timeout=timeout)
    assert words in str(error) and (error.matrix.nnz, error.source) == (1, 0)


@pytest.mark.parametrize(
    "arguments, options, words",
    [
        (("dfs", parents), {}, "'bfs'"),
        (("bfs", 3), {}, "a function, or a command"),
        (("bfs", parents), {"weighted": True}, "no weights"),
        (("tc", parents), {"tol": 0.1}, "exact"),
        (("pagerank", parents), {"negative": True}, "negative"),
        (("bfs", parents), {"timeout": 0}, "timeout"),
    ],
)
def test_bad_arguments_are_no_verdict(arguments, options, words):
    with pytest.raises(LagraphError, match=words) as caught:
        verify.kernel(*arguments, **options)
    assert not isinstance(caught.value, VerificationError)
