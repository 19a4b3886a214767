-- Advisory locks belong to one server, so these connections must share one.
\skip cluster
SELECT pg_advisory_lock(1), pg_advisory_lock(1), pg_advisory_lock_shared(2);
--> pg_advisory_lock:2278 | pg_advisory_lock:2278 | pg_advisory_lock_shared:2278
--> "" | "" | ""
--> SELECT 1
\connect other
SELECT pg_try_advisory_lock(1) AS taken, pg_try_advisory_lock(0, 1) AS pair, pg_try_advisory_lock_shared(2) AS shared, pg_try_advisory_lock(2) AS exclusive;
--> taken:bool | pair:bool | shared:bool | exclusive:bool
--> f | t | t | f
--> SELECT 1
SELECT pg_advisory_unlock(1);
--> pg_advisory_unlock:bool
--> f
--> SELECT 1
SET lock_timeout = '10ms'; SELECT pg_advisory_lock(1);
--> SET
--> ERROR 55P03

-- A lock taken twice is released twice.
\connect main
SELECT pg_advisory_unlock(1);
--> pg_advisory_unlock:bool
--> t
--> SELECT 1
\connect other
SELECT pg_try_advisory_xact_lock(1);
--> pg_try_advisory_xact_lock:bool
--> f
--> SELECT 1
\connect main
SELECT pg_advisory_unlock_all();
--> pg_advisory_unlock_all:2278
--> ""
--> SELECT 1
\connect other
SELECT pg_try_advisory_xact_lock(1);
--> pg_try_advisory_xact_lock:bool
--> t
--> SELECT 1

-- A transaction's locks end with it, or with the savepoint that they came under.
BEGIN;
--> BEGIN
SELECT pg_advisory_xact_lock(3);
--> pg_advisory_xact_lock:2278
--> ""
--> SELECT 1
SAVEPOINT a;
--> SAVEPOINT
SELECT pg_advisory_xact_lock(4), pg_advisory_lock(5);
--> pg_advisory_xact_lock:2278 | pg_advisory_lock:2278
--> "" | ""
--> SELECT 1
ROLLBACK TO a;
--> ROLLBACK
\connect main
SELECT pg_try_advisory_xact_lock(3) AS before, pg_try_advisory_xact_lock(4) AS under, pg_try_advisory_xact_lock(5) AS session;
--> before:bool | under:bool | session:bool
--> f | t | f
--> SELECT 1
\connect other
ROLLBACK;
--> ROLLBACK
DISCARD ALL;
--> DISCARD ALL
\connect main
SELECT pg_try_advisory_xact_lock(3) AS before, pg_try_advisory_xact_lock(5) AS session;
--> before:bool | session:bool
--> t | t
--> SELECT 1
