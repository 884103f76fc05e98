"""Plan a search, see its forecast, then submit it and fetch the result.

python examples/ibm_hardware.py                # a snapshot with noise: free, needs no account
python examples/ibm_hardware.py ibm_kingston   # the device: asks before it spends QPU time
"""

import sys

import grover_qiskit as gq

backend = sys.argv[1] if len(sys.argv) > 1 else "fake_kingston"
problem = gq.MarkedStates("1011")


def ask(quote):
    print(quote)
    return input("Spend this QPU time? [y/N] ").strip().lower() in ("y", "yes")


try:
    # "auto" picks the method and the iterations that are forecast to do best on this chip.
    print(gq.plan(problem, backend, method="auto", seed=1), end="\n\n")

    # Only a real device calls ask, since a snapshot costs nothing.
    job = gq.submit(problem, backend, method="auto", seed=1, confirm=ask)
    print("Job:", job.id)
    print(f"You may stop now, and get the result later with `grover fetch {job.id}`.\n")

    result = gq.fetch(job.id, on_status=print)
except gq.GroverError as error:
    sys.exit(str(error))

print(result)
print()
print("Most frequent outcome:", max(result.counts, key=result.counts.get))
