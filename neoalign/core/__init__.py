"""Values that every layer shares: records, scoring schemes, alignments and errors."""
