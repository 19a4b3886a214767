-- Transaction blocks, implicit transactions and savepoints.
CREATE TABLE t (id int PRIMARY KEY, note text);
\messages on

-- Ending what has not begun, and beginning twice, only warn.
COMMIT;
ROLLBACK;
START TRANSACTION;
BEGIN;
END;
SAVEPOINT a;
RELEASE a;
ROLLBACK TO a;
COMMIT AND CHAIN;
\messages off

-- A failed block takes nothing but its end, and COMMIT rolls it back.
BEGIN;
INSERT INTO t VALUES (1, 'lost');
SELECT 1 / 0;
SELECT 1;
SHOW TimeZone;
SAVEPOINT a;
SELEC 1;
;
COMMIT;
SELECT * FROM t;

-- A query string is one transaction, unless it says otherwise.
INSERT INTO t VALUES (1, 'lost'); SELECT 1 / 0; INSERT INTO t VALUES (2, 'never run');
INSERT INTO t VALUES (1, 'lost'); SELEC;
INSERT INTO t VALUES (1, 'kept'); COMMIT; INSERT INTO t VALUES (2, 'lost'); SELECT 1 / 0;
INSERT INTO t VALUES (3, 'joins the block'); BEGIN; INSERT INTO t VALUES (4, 'lost');
ROLLBACK;
BEGIN; INSERT INTO t VALUES (5, 'kept'); COMMIT; SELECT count(*) FROM t;
SELECT 1; SAVEPOINT a;
SELECT * FROM t;

-- Savepoints nest, shadow each other by name, and survive a rollback to them.
BEGIN;
SAVEPOINT first;
INSERT INTO t VALUES (10, 'a');
SAVEPOINT a;
INSERT INTO t VALUES (11, 'b');
SAVEPOINT a;
INSERT INTO t VALUES (12, 'c');
ROLLBACK TO a;
SELECT id FROM t WHERE id >= 10;
RELEASE a;
ROLLBACK TO a;
INSERT INTO t VALUES (13, 'd'), (10, 'duplicate');
RELEASE a;
ROLLBACK TO missing;
ROLLBACK TO SAVEPOINT a;
SELECT id FROM t WHERE id >= 10;
ROLLBACK TO first;
ROLLBACK TO a;
ROLLBACK TO first;
INSERT INTO t VALUES (14, 'e');
COMMIT;
SELECT id FROM t WHERE id >= 10;

-- A savepoint takes back changes to the catalog too.
BEGIN;
CREATE TABLE kept (a int);
SAVEPOINT a;
CREATE TABLE lost (a int);
DROP TABLE t;
ROLLBACK TO a;
SELECT count(*) FROM t;
COMMIT;
SELECT * FROM kept;
SELECT * FROM lost;

-- Read-only transactions, however they were asked for.
BEGIN ISOLATION LEVEL REPEATABLE READ, READ ONLY;
SHOW transaction_read_only;
DELETE FROM t;
ROLLBACK AND CHAIN;
ROLLBACK;
BEGIN READ ONLY;
COMMIT AND CHAIN;
CREATE TABLE never (a int);
ROLLBACK;
BEGIN;
SET TRANSACTION READ ONLY;
SELECT count(*) FROM t;
SET TRANSACTION READ WRITE;
ROLLBACK;
SET SESSION CHARACTERISTICS AS TRANSACTION READ ONLY;
UPDATE t SET note = 'x' WHERE id = 1;
SELECT * FROM t FOR UPDATE;
BEGIN READ WRITE;
UPDATE t SET note = 'x' WHERE id = 1;
COMMIT;
RESET default_transaction_read_only;
UPDATE t SET note = 'y' WHERE id = 1;

-- now() is the transaction's start.
BEGIN;
SELECT now() AS began \gset
SELECT now() = :'began' AS same, statement_timestamp() >= now() AS later;
COMMIT;

-- What tools send to tidy up, or to lock.
VACUUM;
VACUUM ANALYZE t;
ANALYZE t (note);
ANALYZE t (missing);
VACUUM missing;
VACUUM; SELECT 1;
CHECKPOINT;
UNLISTEN *;
LOCK TABLE t;
BEGIN;
LOCK TABLE t, kept IN ACCESS SHARE MODE;
ANALYZE;
LOCK missing;
ROLLBACK;
BEGIN;
DISCARD ALL;
ROLLBACK;
DISCARD PLANS;
DISCARD TEMP;
DISCARD SEQUENCES;
