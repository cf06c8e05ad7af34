from dataclasses import dataclass

from bandwatch.core.stage import Context, Output, Stage

MAX_SPAN = 16384


@dataclass(frozen=True)
class Vote(Stage):
    """Averages the scores of a trial's `span` windows, leaving out those with a bad signal.

    `class` is the leader so far, or -1 before the first good window. `decision` is the leader on the
    trial's last window and -1 on any other. On a longer stream the mean forgets exponentially.
    """

    name = "vote"
    reads = "score"

    span: int = 1

    def outputs(self, context: Context) -> list[Output]:
        means = [Output("score", f"mean {name}") for name in context.inputs]
        return [*means, Output("class", "class"), Output("decision", "decision")]

    def parameters(self, context: Context) -> list[int]:
        return [self.span]
