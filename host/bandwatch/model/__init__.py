"""The model: its file, its packed form, and running it."""

from bandwatch.model.model import Model
from bandwatch.model.result import RaisedAlarm, Result

__all__ = ["Model", "RaisedAlarm", "Result"]
