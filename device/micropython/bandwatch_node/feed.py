"""A sensor's frames -> the pipeline, window by window: trials, clipped records, and what is stored."""

from .sampler import Sampler
from .service import WATCH_SAMPLES, WATCH_WINDOWS
from .verdicts import Verdicts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .node import Node


class Feed:
    def __init__(self, node: "Node", sampler: Sampler, verdicts: Verdicts) -> None:
        self._node, self._sampler, self._verdicts = node, sampler, verdicts
        self._trial, self._record = node.settings["trial"], node.settings["record"]
        self._skip = self._clipped = 0

    def take(self, count: int, cued: bool) -> None:
        """Take the `count` frames that the sampler has just read. A cue applies to those after them."""
        node, sampler, verdicts = self._node, self._sampler, self._verdicts
        pipeline = node.detector.pipeline
        if sampler.gap:
            node.detector.restart_window()
        if cued and self._trial and not verdicts.trial_left:  # so a bouncing button cues once
            pipeline.reset()
            self._skip, verdicts.trial_left = count + self._trial[0], self._trial[1]
        at = min(self._skip, count)
        self._skip -= at
        self._clipped += sampler.rescale(count)
        if self._record and self._clipped > self._record >> 4:  # its source does not know the sensor's rails
            node.journal.note_signal("clipped")
            node.detector.restart_window()
            self._finish_window()
            return
        while at < count and sampler.running:
            at += pipeline.push(sampler.frames, at, count - at)
            if pipeline.ready:
                if node.service.watched & WATCH_WINDOWS:
                    node.service.show_window(verdicts.windows, sampler.lost, sampler.late, pipeline.values)
                verdicts.judge(pipeline.values, node.clock.seconds)
                self._finish_window()

    def _finish_window(self) -> None:
        node, self._clipped = self._node, 0
        try:
            if node.settings["every_s"] and not node.service.watched & WATCH_SAMPLES:
                self._sampler.stop()
                self._sampler.report_losses(node.clock.seconds)
                node.detector.suspend(node.wake_s)
            else:
                node.detector.keep_learned()
        except OSError as error:
            node.journal.report("error", reason="cannot store the model's memory: " + repr(error))
