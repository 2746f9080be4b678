"""Replays the job graph of a traced submission on any number of cores.

It follows the driver's rules: the queue's thread plans and adds jobs, and works only while it waits; a free thread
takes the next run of the oldest job that is ready. Each run takes the CPU time that it took in the trace, so what cores
cost each other in memory bandwidth, caches and clock speed is left out.
"""

import heapq
import math
from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

Event = Mapping[str, Any]

ALL_JOBS = 0
LINGER_US = 100  # See base/jobs/linger.h.
CALLS_AT_ONCE = 4  # See base/jobs/job_graph.cpp.


@dataclass(frozen=True)
class Overheads:
    """In microseconds."""

    asleep: float  # Until a sleeping thread works.
    awake: float  # Until one works that was still looking.
    job: float  # To add and to complete a job.


@dataclass
class Job:
    after: Sequence[int]
    prepare_us: float = 0
    runs_us: list[float] = field(default_factory=list)


@dataclass(frozen=True)
class Step:
    """The queue's thread plans, and then adds a job or waits for one."""

    planned_us: float
    job: int
    waits: bool


@dataclass(frozen=True)
class Graph:
    steps: Sequence[Step]
    jobs: Mapping[int, Job]

    @property
    def work_us(self) -> float:
        in_jobs = sum(job.prepare_us + sum(job.runs_us) for job in self.jobs.values())
        return in_jobs + sum(step.planned_us for step in self.steps)


def last_submission(events: Sequence[Event]) -> Graph:
    start = max(event["ts"] for event in events if event["name"] == "submission")
    steps = []
    jobs: dict[int, Job] = {}
    for event in sorted((each for each in events if each.get("ts", -1) >= start), key=lambda each: each["ts"]):
        facts = event["args"]
        if event["cat"] == "graph":
            job = facts.get("adds", facts.get("waits_for"))
            steps.append(Step(facts["planned_ns"] / 1000, job, waits="adds" not in facts))
            if "adds" in facts:
                jobs[facts["adds"]] = Job(facts["after"])
        elif event["cat"] == "prepare":
            jobs[facts["job"]].prepare_us = facts["cpu_ns"] / 1000
        elif event["cat"] == "job":
            jobs[facts["job"]].runs_us.append(facts["cpu_ns"] / 1000)
    return Graph(steps, jobs)


class Replay:
    """Thread 0 is the queue's."""

    def __init__(self, graph: Graph, cores: int, overheads: Overheads) -> None:
        self.graph = graph
        self.overheads = overheads
        self.steps = deque(graph.steps)
        self.awaited: int | None = None
        self.blocked: list[int] = []
        self.unfinished: dict[int, int] = {}  # How many steps of each job have yet to end.
        self.ready: dict[int, deque[float]] = {}
        self.idle_since = dict.fromkeys(range(1, cores), -math.inf)
        self.endings: list[tuple[float, int, str, int]] = [(0, 0, "woke", 0)]
        self.now = 0.0

    def run(self) -> float:
        while self.endings:
            self.now, thread, what, job = heapq.heappop(self.endings)
            if what == "planned":
                self.take_step()
            elif what == "prepared":
                self.ready[job] = deque(self.graph.jobs[job].runs_us or [0.0])
            elif what == "ran":
                self.unfinished[job] -= 1
                if self.unfinished[job] == 0:
                    del self.unfinished[job]
            if thread == 0 and not self.steps and not self.unfinished:
                break
            self.occupy(thread)
            self.wake_others()
        return self.now

    def take_step(self) -> None:
        step = self.steps.popleft()
        if step.waits:
            self.awaited = step.job
        else:
            self.unfinished[step.job] = max(len(self.graph.jobs[step.job].runs_us), 1)
            self.blocked.append(step.job)

    def queue_waits(self) -> bool:
        if self.awaited not in self.unfinished and not (self.awaited == ALL_JOBS and self.unfinished):
            self.awaited = None
        return self.awaited is not None or (not self.steps and bool(self.unfinished))

    def unblocked(self) -> int | None:
        unfinished = self.unfinished.keys()
        return next((job for job in self.blocked if unfinished.isdisjoint(self.graph.jobs[job].after)), None)

    def occupy(self, thread: int) -> None:
        def begin(time_us: float, what: str, job: int = 0) -> None:
            heapq.heappush(self.endings, (self.now + time_us, thread, what, job))

        if (job := self.unblocked()) is not None:
            self.blocked.remove(job)
            begin(self.graph.jobs[job].prepare_us + self.overheads.job, "prepared", job)
        elif thread == 0 and not self.queue_waits():
            begin(self.steps[0].planned_us if self.steps else 0, "planned" if self.steps else "woke")
        elif self.ready:
            job = min(self.ready)
            begin(self.ready[job].popleft(), "ran", job)
            if not self.ready[job]:
                del self.ready[job]
        else:
            self.idle_since[thread] = self.now

    def wake_others(self) -> None:
        coming = sum(what == "woke" for _, _, what, _ in self.endings)
        wanted = sum(map(len, self.ready.values())) + (self.unblocked() is not None) - coming
        latest_first = sorted(self.idle_since, key=self.idle_since.__getitem__, reverse=True)
        called = latest_first[: max(min(wanted, CALLS_AT_ONCE), 0)]
        if 0 in self.idle_since and 0 not in called and not self.queue_waits():
            called.append(0)
        for thread in called:
            sleeps = self.now - self.idle_since.pop(thread) > LINGER_US
            delay = self.overheads.asleep if sleeps else self.overheads.awake
            heapq.heappush(self.endings, (self.now + delay, thread, "woke", 0))


def replay_us(graph: Graph, cores: int, overheads: Overheads) -> float:
    return Replay(graph, cores, overheads).run()
