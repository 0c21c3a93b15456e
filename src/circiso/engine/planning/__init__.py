"""From the spec files to a plan, with no instrument touched."""
