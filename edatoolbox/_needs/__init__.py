"""From the need to the charger: a design checked over its envelope, and the search for one."""
