"""DNA queries that hit many records: those are scored side by side, and aligned best first."""
