"""The node's main loop: sample, detect, report, rest, and answer the host."""

import time

import machine
from micropython import const

from . import watchdog
from .clock import Clock
from .detector import Detector
from .journal import Journal
from .sampler import BLOCK, Sampler
from .service import WATCH_SAMPLES, WATCH_WINDOWS, Service
from .verdicts import Verdicts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_GRACE_S = const(30)  # after a reset there is neither watchdog nor sleep, so any tool can break in
_IDLE_MS = const(1000)
_RESTING_MS = const(250)
_LONGEST_SLEEP_MS = const(4000)  # the watchdog runs on


class Node:
    """Making one runs the known-answer test. `run` never returns; or call `begin`, then `poll` often."""

    def __init__(self, home: str, name: str, release: "dict[str, Any]") -> None:
        self.release_path = home + name
        self.fallback: str | None = None  # why a newer release was passed over
        self.clock = Clock()
        self.journal = Journal(home, self.clock)
        self._settings, about = release["node"], release["model"]
        self.detector = Detector(home, about)
        sensor = self._settings["sensor"]
        self.sampler = Sampler(home, sensor, self.journal) if sensor else None
        self.verdicts = (
            Verdicts(about, self._settings["alarm_pin"], self.journal) if about and sensor else None
        )
        self.service = Service(self)
        self._every_s, self._trial = self._settings["every_s"], self._settings["trial"]
        self._record = self._settings["record"]  # its length, or 0 for a continuous model
        self._wake_s = self._skip = self._clipped = 0
        self._cued = False

    def run(self, on_event: "Callable[[dict[str, Any]], object] | None" = None) -> None:
        try:
            self.begin(on_event)
            while True:
                self.poll(self._settings["nap_ms"])
        except KeyboardInterrupt:
            self._halt()
            watchdog.hand_over(self._settings["timer"])
            raise
        except Exception as error:
            self._halt()
            self.journal.report("error", reason=repr(error))
            time.sleep(5)  # a chance to break in, should it fail again at once
            machine.reset()

    def begin(self, on_event: "Callable[[dict[str, Any]], object] | None" = None) -> None:
        woke = self._settings["sleep"] == "deep" and machine.reset_cause() == machine.DEEPSLEEP_RESET
        self.journal.on_event = on_event
        self.journal.count_boots(woke)
        stored_s = self.detector.restore(self._every_s > 0) if self.verdicts else 0
        if woke:
            self.clock.seconds = max(stored_s, _GRACE_S)
        else:
            self.journal.report("start", model=f"{self.detector.shape()[0]:08x}", fallback=self.fallback)
        if self._trial and self._settings["cue_pin"] is not None:
            pin = machine.Pin(self._settings["cue_pin"], machine.Pin.IN, machine.Pin.PULL_UP)
            pin.irq(handler=self.cue, trigger=machine.Pin.IRQ_FALLING)
        self._wake()

    def cue(self, _pin: object = None) -> None:
        """Start a trial, which ends in one decision. Safe to call from an interrupt."""
        self._cued = True

    def poll(self, wait_ms: int = 0) -> None:
        """Do what is due, then wait up to `wait_ms` for the host."""
        clock, sampler, service = self.clock, self.sampler, self.service
        clock.advance()
        if sampler and clock.seconds >= _GRACE_S:
            watchdog.feed()
        if service.testing or not sampler:
            wait_ms = wait_ms and _IDLE_MS
        elif not sampler.running:
            longest_ms = self._rest()
            wait_ms = wait_ms and longest_ms
        elif self._sample(sampler) == BLOCK:
            wait_ms = 0
        if self.verdicts:
            self.verdicts.relax(clock.seconds)
        service.answer(wait_ms)

    def pause(self) -> None:
        """Make way for a test from the host, without losing what the model has learned."""
        self._halt()
        if self.verdicts:
            if self._record:
                self.detector.suspend()
            self.journal.report("test")

    def resume(self) -> None:
        if self.verdicts:
            self.detector.open()
            self.detector.restore(self._record > 0)
        self._wake()

    def status(self) -> "dict[str, Any]":
        sampler, journal = self.sampler, self.journal
        return {
            "boot": journal.boot,
            "uptime_s": self.clock.seconds,
            "fallback": self.fallback,
            "signal": journal.signal if sampler else None,
            "lost": sampler.lost if sampler else 0,
            "late": sampler.late if sampler else 0,
            "unlogged": journal.unwritten,
            "watchdog": watchdog.armed,
        }

    def _halt(self) -> None:
        if self.sampler:
            self.sampler.stop()
        if self.verdicts:
            self.verdicts.lower()

    def _wake(self) -> None:
        self._wake_s = self.clock.seconds + self._every_s
        if self.sampler:
            self.sampler.start(self.clock.seconds)

    def _sample(self, sampler: Sampler) -> int:
        count = sampler.read(self.clock.seconds)
        if sampler.gap:
            self.detector.restart_window()
        if count and self.service.watched & WATCH_SAMPLES:
            self.service.show_samples(sampler.first, sampler.frames, count * sampler.channels)
        if self.verdicts:
            self._detect(sampler, self.verdicts, count)
        elif count:
            self.journal.note_signal("good")
        return count

    def _detect(self, sampler: Sampler, verdicts: Verdicts, count: int) -> None:
        pipeline, watched = self.detector.pipeline, self.service.watched
        if self._cued and self._trial and not verdicts.trial_left:  # so a bouncing button cues once
            pipeline.reset()
            self._skip, verdicts.trial_left = count + self._trial[0], self._trial[1]
        self._cued = False
        at = min(self._skip, count)
        self._skip -= at
        clipped = sampler.rescale(count)
        if self._record:  # a record's source does not know the sensor's rails
            self._clipped += clipped
            if self._clipped > self._record >> 4:
                self.journal.note_signal("clipped")
                self.detector.restart_window()
                self._finish_window(sampler)
                return
        while at < count and sampler.running:
            at += pipeline.push(sampler.frames, at, count - at)
            if pipeline.ready:
                if watched & WATCH_WINDOWS:
                    self.service.show_window(verdicts.windows, sampler.lost, sampler.late, pipeline.values)
                verdicts.judge(pipeline.values, self.clock.seconds)
                self._finish_window(sampler)

    def _finish_window(self, sampler: Sampler) -> None:
        self._clipped = 0
        try:
            if self._every_s and not self.service.watched & WATCH_SAMPLES:
                sampler.stop()
                sampler.report_losses(self.clock.seconds)
                self.detector.suspend(self._wake_s)
            else:
                self.detector.keep_learned()
        except OSError as error:
            self.journal.report("error", reason="cannot store the model's memory: " + repr(error))

    def _rest(self) -> int:
        """Sleep for a while, if that is allowed. Returns how long to listen to the host afterwards."""
        clock, sleep = self.clock, self._settings["sleep"]
        left_ms = 1000 * (self._wake_s - clock.seconds) - clock.milliseconds
        if left_ms <= 0 or self.service.watched & WATCH_SAMPLES:
            self._wake()
        elif sleep == "idle" or clock.seconds < self.service.heard_s + _GRACE_S or self.service.watched:
            return _RESTING_MS
        elif sleep == "deep" and self.verdicts and not self.verdicts.raised:
            machine.deepsleep(left_ms)
        else:
            machine.lightsleep(min(left_ms, _LONGEST_SLEEP_MS))
        return 0
