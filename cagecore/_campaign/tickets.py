from cagecore._campaign.batches import task_batches as ticket_batches  # noqa: F401
