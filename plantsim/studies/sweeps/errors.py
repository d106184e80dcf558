"""What can go wrong with a study as a whole. A single case that fails is only recorded."""


class StudyError(ValueError):
    """A sweep or a search that cannot be made as it is described."""


class WorkerError(RuntimeError):
    """The workers cannot be started or reached, or do not get the results that this process gets."""
