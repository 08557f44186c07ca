"""The rule by which ranks are handed tasks, free of MPI so that a schedule can be replayed."""

# A batch holds this fraction of a rank's fair share of what is left.
_SHARE = 1 / 4


def task_batches(n_tasks: int, n_ranks: int) -> list[range]:
    """Split the tasks into shrinking batches: large ones save messages, and small ones level the end.

    Rank r starts on batch r unasked. Each later batch goes to the first rank that is free.

    >>> [len(batch) for batch in task_batches(24, 2)]
    [3, 2, 2, 2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1]
    """
    batches = []
    start = 0
    while start < n_tasks:
        stop = start + max(1, int((n_tasks - start) * _SHARE / n_ranks))
        batches.append(range(start, stop))
        start = stop
    return batches
