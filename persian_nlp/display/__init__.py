"""Results for people to read: tables and trees for a terminal, and self-contained HTML pages."""
