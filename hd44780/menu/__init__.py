"""Menus and editors, for a few buttons or a knob."""

from .items import Action, Choice, Number, Text, Time, Toggle
from .menu import Menu

__all__ = ["Action", "Choice", "Menu", "Number", "Text", "Time", "Toggle"]
