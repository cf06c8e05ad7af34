"""The simulated board's `machine`. Pins and resets reach the host through files in the shared folder."""

import os

import sim_chips
import sim_clock
import sim_signal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

PWRON_RESET, HARD_RESET, WDT_RESET, DEEPSLEEP_RESET = 1, 2, 3, 4
_BOARD = sim_signal.ABOUT["board"]

_changes = open("pins", "a")  # noqa: SIM115
_presses = open("presses")  # noqa: SIM115
_presses.seek(0, 2)
_last_reset = open("reset", "r+")  # noqa: SIM115
_cause, _position = map(int, (_last_reset.read() or "1 0").split())
sim_signal.seek(_position)
_handlers: "dict[str, Callable[[Any], object] | None]" = {}


def reset_cause() -> int:
    return _cause


def reset(cause: int = HARD_RESET) -> None:
    """The recording starts again, except after a deep sleep."""
    _last_reset.seek(0)
    _last_reset.write(f"{cause} {sim_signal.seek(0, 1) if cause == DEEPSLEEP_RESET else 0:<20}")
    # An exception would let `finally` clauses run, which a reset does not.
    os.system("kill -9 $PPID")


def lightsleep(milliseconds: int) -> None:
    sim_clock.sleep_ms(milliseconds)


def deepsleep(milliseconds: int) -> None:
    sim_clock.timers.clear()
    sim_clock.sleep_ms(milliseconds)
    reset(DEEPSLEEP_RESET)


def _falling_edge(pin: object) -> None:
    if handler := _handlers.get(str(pin)):
        sim_clock.interrupt(handler, Pin(pin))


class Pin:
    IN, OUT, PULL_UP, IRQ_FALLING = 0, 1, 1, 4

    def __init__(self, name: object, mode: int = IN, pull: int = 0, value: int = 0) -> None:
        self.name, self._level = name, value

    def value(self, level: "int | None" = None) -> int:
        if level is not None and level != self._level:
            self._level = level
            if self.name != _BOARD["pins"]["cs"]:
                _changes.write(f"{self.name} {level}\n")
            elif SPI.chip:
                SPI.chip.select(not level)
        return self._level

    def irq(self, handler: "Callable[[Any], object] | None", trigger: int = IRQ_FALLING) -> None:
        if self.name != _BOARD["pins"]["drdy"] and str(self.name) not in _handlers:
            sim_clock.Ticker(10_000, lambda: _falling_edge(_presses.readline().strip()))
        _handlers[str(self.name)] = handler


class Timer:
    PERIODIC = 1

    def __init__(self, number: int = -1) -> None:
        self._ticker: sim_clock.Ticker | None = None

    def init(self, mode: int, period: int, callback: "Callable[[Any], object]", tick_hz: int = 1000) -> None:
        self.deinit()
        self._ticker = sim_clock.Ticker(period * 1e6 / tick_hz, lambda: sim_clock.interrupt(callback, self))

    def deinit(self) -> None:
        if self._ticker:
            self._ticker.cancel()


class WDT:
    def __init__(self, timeout: int) -> None:
        self._ticker = sim_clock.Ticker(1000 * timeout, lambda: reset(WDT_RESET))

    def feed(self) -> None:
        self._ticker.due = sim_clock.now + self._ticker.period


class ADC:
    """The recording rides on half the supply, and moves on by a frame whenever the time has changed."""

    _read_at = 0

    def __init__(self, pin: Pin) -> None:
        self._channel = _BOARD["pins"]["adc"].index(pin.name)

    def read_u16(self) -> int:
        if ADC._read_at != sim_clock.now:
            ADC._read_at = sim_clock.now
            sim_signal.next_frame()
        full = 1 << _BOARD["adc"]["bits"]
        code = round((0.5 + sim_signal.physical(self._channel) / _BOARD["adc"]["volts"]) * full)
        return min(max(code, 0), full - 1) * 65535 // (full - 1)


class SPI:
    """The clock's mode picks the chip: an ADS1299 speaks only mode 1, and an ADXL345 only mode 3."""

    chip: "sim_chips.Chip | None" = None

    def __init__(self, number: int, baudrate: int, polarity: int, phase: int, **wires: Pin) -> None:
        SPI.chip = None
        if phase and polarity and baudrate <= 5_000_000:
            SPI.chip = sim_chips.Adxl345()
        elif phase and not polarity and baudrate <= 4_000_000:
            SPI.chip = sim_chips.Ads1299(lambda: _falling_edge(_BOARD["pins"]["drdy"]))

    def write_readinto(self, sent: bytes, received: bytearray) -> None:
        for i, byte in enumerate(sent):
            received[i] = SPI.chip.exchange(byte) if SPI.chip and SPI.chip.selected else 0xFF

    def readinto(self, received: bytearray) -> None:
        self.write_readinto(bytes(len(received)), received)
