"""Timers and buses, where MicroPython's ports differ."""

from machine import SPI, Pin, Timer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any


def every(number: int, period_us: int, callback: "Callable[[Any], None]") -> Timer:
    timer_type: Any = Timer
    if hasattr(Timer, "start"):  # the nRF port
        timer = timer_type(number, period=period_us, mode=Timer.PERIODIC, callback=callback)
        timer.start()
    else:
        timer = timer_type(number)
        timer.init(mode=Timer.PERIODIC, period=period_us, tick_hz=1_000_000, callback=callback)
    return timer


def open_spi(pins: "dict[str, Any]", polarity: int) -> tuple[SPI, Pin]:
    """The bus at 2 MHz, reading on the clock's second edge, and its chip select."""
    select = Pin(pins["cs"], Pin.OUT, value=1)
    options: dict[str, Any] = {"baudrate": 2_000_000, "polarity": polarity, "phase": 1}
    wires = {name: Pin(pins[name]) for name in ("sck", "mosi", "miso")}
    try:
        return SPI(pins["spi"], **dict(options, **wires)), select
    except ValueError:  # an STM32's buses have fixed pins
        return SPI(pins["spi"], **options), select
