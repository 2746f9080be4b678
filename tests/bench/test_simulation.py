import unittest

from bench.threads.simulation import ALL_JOBS, Graph, Job, Overheads, Step, last_submission, replay_us

FREE = Overheads(asleep=0, awake=0, job=0)
END = Step(0, ALL_JOBS, waits=True)


def graph(*jobs, planned_us=0):
    steps = [Step(planned_us, number, waits=False) for number in range(1, len(jobs) + 1)]
    return Graph([*steps, END], dict(enumerate(jobs, start=1)))


class Simulation(unittest.TestCase):
    def test_even_runs_divide_among_the_cores(self):
        even = graph(Job([], runs_us=[10] * 64))
        self.assertEqual([replay_us(even, cores, FREE) for cores in (1, 2, 16, 64, 100)], [640, 320, 40, 10, 10])

    def test_a_job_waits_for_those_that_it_names_and_for_no_other(self):
        self.assertEqual(replay_us(graph(Job([], runs_us=[50]), Job([], runs_us=[30])), 4, FREE), 50)
        self.assertEqual(replay_us(graph(Job([], runs_us=[50]), Job([1], 5, [30, 30])), 4, FREE), 85)

    def test_planning_is_serial_and_overlaps_earlier_jobs(self):
        self.assertEqual(replay_us(graph(*[Job([], runs_us=[10])] * 3, planned_us=20), 8, FREE), 70)

    def test_a_sleeping_thread_comes_late(self):
        self.assertEqual(replay_us(graph(Job([], runs_us=[100, 100])), 2, Overheads(30, 0, 0)), 130)

    def test_only_the_last_submission_of_a_trace_counts(self):
        def submission(start, number):
            return [
                {
                    "name": "add",
                    "cat": "graph",
                    "ts": start + 1,
                    "args": {"adds": number, "after": [], "planned_ns": 2000},
                },
                {"name": "tile", "cat": "job", "ts": start + 2, "args": {"job": number, "cpu_ns": 1000 * number}},
                {"name": "submission", "cat": "driver", "ts": start, "args": {}},
            ]

        self.assertEqual(last_submission(submission(0, 1) + submission(100, 7)).work_us, 9)
