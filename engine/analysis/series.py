"""Several solves shown as one piece of work."""

from engine.models.budget import Progress, Watch


def step_of(watch: Watch, step: int, steps: int, stage: str) -> Watch:
    """The watch for one of some equal steps. It passes on no best value, which would jump from step to step."""

    def report(progress: Progress) -> None:
        watch.on_progress(Progress(stage, (step + (progress.fraction or 0)) / steps))

    return Watch(report, watch.cancel)
