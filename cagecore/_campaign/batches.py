"""The rule by which ranks are handed tasks, free of MPI so that a schedule can be replayed."""

# A batch holds this fraction of a rank's fair share of what is left.
_SHARE = 1 / 4


def task_batches(n_tasks: int, n_ranks: int) -> list[range]:
    """Split the tasks into waves of shrinking batches: large ones save messages, small ones level the end.

    A wave's tasks are dealt out like cards, so that slow tasks which stand together go to different ranks.
    Rank r starts on batch r unasked. Each later batch goes to the first rank that is free.

    >>> [list(batch) for batch in task_batches(17, 2)][:4]
    [[0, 2], [1, 3], [4], [5]]
    """
    batches = []
    start = 0
    while start < n_tasks:
        stop = min(n_tasks, start + n_ranks * max(1, int((n_tasks - start) * _SHARE / n_ranks)))
        batches += [range(first, stop, n_ranks) for first in range(start, min(stop, start + n_ranks))]
        start = stop
    return batches
