"""The morning check: what it reads, reading it, and which runs it speaks for."""
