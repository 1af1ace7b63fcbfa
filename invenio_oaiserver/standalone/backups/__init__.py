"""``backup``, ``restore`` and ``move``. A backup is an SQLite file, whatever it was taken of."""
