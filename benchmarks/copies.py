"""Fills the lot L with copies of the runs of the lot M. It runs under the release too.

python benchmarks/copies.py STORE DEVICES
"""

import sys
from dataclasses import replace

from circiso.record.run import new_run_id
from circiso.store.store import Store

if __name__ == "__main__":
    with Store(sys.argv[1]) as store:
        runs = [store.load(each.id) for each in store.summaries("M")]
        for n in range(int(sys.argv[2])):
            store.add(replace(runs[n % len(runs)], id=new_run_id(), serial=f"Ц-{n:010d}", lot="L"))
