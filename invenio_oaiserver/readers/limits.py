"""How much a file may ask of its reader.

Each limit is far above what catalogues export, and keeps a reader within 1 GB of memory.
"""

#: Bytes of a record in ISO 2709; characters of a record, line or row in a text file.
MAX_RECORD_SIZE = 8_000_000

#: Characters of one value: a subfield, a cell, a JSON string, the text of an element.
MAX_FIELD_SIZE = 1_000_000

#: Fields and subfields of a MARC record; XML elements of a workbook's row, or outside its rows.
MAX_RECORD_PARTS = 250_000

#: Levels of elements in one record, around the records, or in a part of a workbook.
MAX_XML_DEPTH = 100

#: Levels of objects and arrays in one record.
MAX_JSON_DEPTH = 100

#: How many times its packed size a gzip file, a ZIP archive or a workbook may expand to...
MAX_EXPANSION = 500

#: ...once it has passed this many bytes.
EXPANSION_ALLOWANCE = 32_000_000

#: Bytes of a ZIP archive, and of all that is unpacked from it. DSpace's bitstreams are not.
MAX_ZIP_SIZE = 20_000_000_000

#: Files in a ZIP archive. Their names are held in memory.
MAX_ZIP_FILES = 500_000

#: Levels of ZIP archives: an archive may hold archives, but those may not.
MAX_ZIP_DEPTH = 2

#: Bytes of a workbook, packed or unpacked. Its shared strings are held in memory.
MAX_WORKBOOK_SIZE = 256_000_000

#: Different texts in the cells of a workbook.
MAX_WORKBOOK_STRINGS = 3_000_000

#: Rows of a sheet, as in Excel.
MAX_SHEET_ROWS = 1_048_576

#: The heading row of a table is one of this many first rows that are not empty.
MAX_HEADING_ROW = 50
