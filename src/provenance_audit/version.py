"""What the tool calls itself."""

TOOL_NAME = "provenance-audit"
__version__ = "0.1.0"
