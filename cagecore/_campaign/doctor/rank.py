"""One of the doctor's two ranks. Rank 0 prints the MPI library, the nodes, and whether they are alike."""

import json
import socket
import sys

from cagecore._campaign.ranks import join_ranks
from cagecore._core.errors import CagecoreError


def main() -> None:
    node = socket.gethostname()
    with join_ranks(2) as ranks:
        from cagecore._campaign.mpi import library_name

        # Each rank starts on the task of its own number. The others must be asked for, as in a campaign.
        nodes = sorted(set(ranks.map(lambda _: node, range(8))))
        if ranks.rank == 0:
            print("cagecore: ranks:", json.dumps([library_name(), nodes, ranks.alike]), flush=True)


if __name__ == "__main__":
    try:
        main()
    except CagecoreError as error:
        sys.exit(f"cagecore: error: {error}")
