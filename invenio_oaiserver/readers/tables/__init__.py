"""Spreadsheets: CSV, TSV, XLSX, ODS and XLS."""
