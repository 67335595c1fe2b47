"""The summary's lines, which the commands share with the report."""

from pulseox.report.summary_text import GENERIC_CURVE, duration_text, summary_rows, table

__all__ = ["GENERIC_CURVE", "duration_text", "summary_rows", "table"]
