"""The sweep's cases, by family."""
from . import documents, entries, files, flow, rows, script, sets, text

FAMILIES = {module.__name__.rpartition('.')[2]: module.CASES for module in (rows, sets, script, flow, text, documents, files, entries)}
