import os
import subprocess
import sys

# A child's peak memory starts from its parent's, so a small process stands in between.
_LAUNCHER = """
import resource, subprocess, sys, time
started = time.perf_counter()
code = subprocess.call(sys.argv[1:])
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(code, time.perf_counter() - started, usage.ru_maxrss / 1024, file=sys.stderr)
"""


def run_command(*arguments, exit_code=0, **environment):
    """Run `qcasp` as a new process: its output, its seconds and its peak megabytes."""
    command = [sys.executable, "-c", _LAUNCHER, sys.executable, "-m", "qcasp_platform"]
    done = subprocess.run(
        [*command, *map(str, arguments)],
        capture_output=True,
        text=True,
        env=os.environ | environment,
    )
    code, seconds, megabytes = done.stderr.splitlines()[-1].split()
    assert int(code) == exit_code, done.stderr
    return done.stdout, float(seconds), float(megabytes)
