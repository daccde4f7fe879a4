"""Map tools."""

from .base import MapTool, tool_button
from .draw import DrawTool, draw_tool

__all__ = ["DrawTool", "MapTool", "draw_tool", "tool_button"]
