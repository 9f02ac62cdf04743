"""Reports and saved results: an HTML page, a workbook, or a MATLAB workspace."""

from pitoolbox.report.files import save, write_report

__all__ = ["save", "write_report"]
