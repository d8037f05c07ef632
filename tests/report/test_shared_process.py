"""Loading the PDF library leaves the rest of the process as it was."""

import subprocess
import sys

_AT_ONCE = """
import sys, threading, time
from pumpreport.report.pdf import weasyprint
threads = [threading.Thread(target=weasyprint) for _ in range(3)]
for thread in threads:
    thread.start()
    time.sleep(0.05)
print("meanwhile")
for thread in threads:
    thread.join()
print("afterwards")
"""


def test_threads_that_load_it_at_once_lose_no_output():
    done = subprocess.run([sys.executable, "-c", _AT_ONCE], capture_output=True, text=True, check=True)
    assert done.stdout.split() == ["meanwhile", "afterwards"]
