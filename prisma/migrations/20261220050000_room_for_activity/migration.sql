-- With room on its own page, a session's activity is updated without touching the table's indexes.
ALTER TABLE "Sessions" SET (fillfactor = 50);
