"""Times SimSo. Usage: simso.py SIMSO_FOLDER < {"scheduler", "workers", "ticks", "tasks": [{"wcet", "period"}]}"""

import json
import sys
import time

sys.dont_write_bytecode = True
sys.path.insert(0, sys.argv[1])

from simso.configuration import Configuration
from simso.core import Model

# SimSo's PD2 decides ten times a millisecond, so that is its tick.
TICKS_PER_MS = 10


def configure(request):
    configuration = Configuration()
    configuration.duration = request["ticks"] * configuration.cycles_per_ms // TICKS_PER_MS
    configuration.scheduler_info.clas = "simso.schedulers." + request["scheduler"]
    for number in range(1, request["workers"] + 1):
        configuration.add_processor(f"worker {number}", number)
    for number, task in enumerate(request["tasks"], 1):
        period = task["period"] / TICKS_PER_MS
        configuration.add_task(f"task {number}", number, period=period, deadline=period, wcet=task["wcet"] / TICKS_PER_MS)
    configuration.check_all()
    return configuration


def main():
    model = Model(configure(json.load(sys.stdin)))
    start = time.process_time()
    model.run_model()
    seconds = time.process_time() - start
    released = sum(len(task.jobs) for task in model.task_list)
    print(json.dumps({"seconds": seconds, "released": released}))


main()
