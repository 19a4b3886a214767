-- Advisory locks belong to one server, so these connections must share one.
\skip cluster
SELECT pg_advisory_lock(1), pg_advisory_lock(1), pg_advisory_lock_shared(2);
\connect other
SELECT pg_try_advisory_lock(1) AS taken, pg_try_advisory_lock(0, 1) AS pair, pg_try_advisory_lock_shared(2) AS shared, pg_try_advisory_lock(2) AS exclusive;
SELECT pg_advisory_unlock(1);
SET lock_timeout = '10ms'; SELECT pg_advisory_lock(1);

-- A lock taken twice is released twice.
\connect main
SELECT pg_advisory_unlock(1);
\connect other
SELECT pg_try_advisory_xact_lock(1);
\connect main
SELECT pg_advisory_unlock_all();
\connect other
SELECT pg_try_advisory_xact_lock(1);

-- A transaction's locks end with it, or with the savepoint that they came under.
BEGIN;
SELECT pg_advisory_xact_lock(3);
SAVEPOINT a;
SELECT pg_advisory_xact_lock(4), pg_advisory_lock(5);
ROLLBACK TO a;
\connect main
SELECT pg_try_advisory_xact_lock(3) AS before, pg_try_advisory_xact_lock(4) AS under, pg_try_advisory_xact_lock(5) AS session;
\connect other
ROLLBACK;
DISCARD ALL;
\connect main
SELECT pg_try_advisory_xact_lock(3) AS before, pg_try_advisory_xact_lock(5) AS session;
