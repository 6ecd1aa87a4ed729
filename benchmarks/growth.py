"""Whether more workers could read and index a larger graph: the span, and what must not grow."""

import time

import dask

import lowhop_dask as lh
from benchmarks.harness import (
    Facts,
    benchmark,
    duration,
    factor,
    figure,
    peak_memory,
    settings,
    size,
)
from benchmarks.memory import TaskPeak, WorkerPeak, traced, watched
from benchmarks.meter import metered
from benchmarks.workers import as_client, in_one_process, roads, workers

MEMORY_LIMIT = 2_000_000_000  # bytes for each worker, at either size


def _counted(client, files, corner):
    """For reading and building: the figures, a task's peak and the client's. And an answer."""
    steps = {}
    with metered(client) as meter:

        def step(name, *call):
            with watched(client, TaskPeak()) as peaks:
                (result, client_peak), figures = meter(traced, *call)
            steps[name] = figures, max(peaks), client_peak
            return result

        index = step("build", lh.build_index, step("read", files.read))
    return steps, index.distances(corner)


@benchmark
def more_chunks():
    chunk_size, counts = (1000, (3,)) if settings.quick else (100_000, (16, 64))
    with workers(1) as cluster:
        for count in counts:
            with roads(count * chunk_size, count) as graph:
                steps, distances = as_client(cluster, _counted, graph.files, graph.corner)
            for step, (figures, (peak, name), client_peak) in steps.items():
                yield Facts(
                    step=step,
                    chunks=count,
                    peak_of_a_task=f"{size(peak)}, `{name}`",
                    largest_task=f"{size(figures.largest)}, `{figures.largest_name}`",
                    peak_of_the_client=size(client_peak),
                    bytes_read_an_edge=figure(figures.bytes_read / graph.num_edges),
                    tasks_a_chunk=figure(figures.tasks / count),
                    stretch=factor(graph.stretch(distances)) if step == "build" else "",
                )


def _spans(client, files, corner):
    with metered(client) as meter:
        g, reading = meter(files.read)
        index, building = meter(lh.build_index, g)
    return (reading, building), index.distances(corner)


def _on_one_thread(files, corner):
    with dask.config.set(scheduler="synchronous"):
        start = time.perf_counter()
        g = files.read()
        between = time.perf_counter()
        index = lh.build_index(g)
        return (between - start, time.perf_counter() - between), index.distances(corner)


@benchmark
def work_and_span():
    with roads(*((5000, 4) if settings.quick else (20_000_000, 32))) as graph:
        alone, distances = in_one_process(_on_one_thread, graph.files, graph.corner)
        graph.stretch(distances)
        with workers(1) as cluster:
            steps, distances = as_client(cluster, _spans, graph.files, graph.corner)
    stretches = "", factor(graph.stretch(distances))
    for step, figures, seconds, stretch in zip(
        ("read", "build"), steps, alone, stretches, strict=True
    ):
        longest = figures.on_the_span.most_common(5)
        yield Facts(
            step=step,
            one_thread=duration(seconds),
            work=duration(figures.work),
            span=duration(figures.span),
            one_thread_over_span=figure(seconds / figures.span),
            on_the_span=", ".join(f"`{name}` {duration(share)}" for name, share in longest),
            tasks=f"{figures.tasks:,}",
            largest_task=f"{size(figures.largest)}, `{figures.largest_name}`",
            stretch=stretch,
        )


def _peaks(client, files, corner):
    """The peaks are taken before the query, whose answer is as long as the graph has vertices."""
    with watched(client, WorkerPeak()) as peaks:
        idle, start = peak_memory(reset=True), time.perf_counter()
        index = lh.build_index(files.read())
        seconds, client_peak = time.perf_counter() - start, peak_memory()
    return seconds, idle, client_peak, peaks, index.distances(corner)


@benchmark
def more_edges():
    chunk_size, counts = (1000, (4,)) if settings.quick else (1_000_000, (12, 50))
    for count in counts:
        with roads(count * chunk_size, count) as graph, workers(4, MEMORY_LIMIT) as cluster:
            seconds, idle, client_peak, peaks, distances = as_client(
                cluster, _peaks, graph.files, graph.corner
            )
        resident, above_data = zip(*peaks, strict=True)
        yield Facts(
            edges=f"{graph.num_edges:,}",
            chunks=count,
            read_and_build=duration(seconds),
            idle_client=size(idle),
            its_peak=size(client_peak),
            limit_of_a_worker=size(MEMORY_LIMIT),
            highest_peak=size(max(resident)),
            each_peak_above_its_data=", ".join(map(size, sorted(above_data))),
            stretch=factor(graph.stretch(distances)),
        )
