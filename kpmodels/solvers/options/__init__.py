"""One engine for `mdkp`, `mmkp` and `mpmkp`, which all choose an option per group under a few dense rows."""
