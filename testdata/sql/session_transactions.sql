-- Transaction blocks, implicit transactions and savepoints.
CREATE TABLE t (id int PRIMARY KEY, note text);
--> CREATE TABLE
\messages on

-- Ending what has not begun, and beginning twice, only warn.
COMMIT;
--> WARNING 25P01: there is no transaction in progress
--> COMMIT
ROLLBACK;
--> WARNING 25P01: there is no transaction in progress
--> ROLLBACK
START TRANSACTION;
--> START TRANSACTION
BEGIN;
--> WARNING 25001: there is already a transaction in progress
--> BEGIN
END;
--> COMMIT
SAVEPOINT a;
--> ERROR 25P01: SAVEPOINT can only be used in transaction blocks
RELEASE a;
--> ERROR 25P01: RELEASE SAVEPOINT can only be used in transaction blocks
ROLLBACK TO a;
--> ERROR 25P01: ROLLBACK TO SAVEPOINT can only be used in transaction blocks
COMMIT AND CHAIN;
--> ERROR 25P01: COMMIT AND CHAIN can only be used in transaction blocks
\messages off

-- A failed block takes nothing but its end, and COMMIT rolls it back.
BEGIN;
--> BEGIN
INSERT INTO t VALUES (1, 'lost');
--> INSERT 0 1
SELECT 1 / 0;
--> ERROR 22012
SELECT 1;
--> ERROR 25P02
SHOW TimeZone;
--> ERROR 25P02
SAVEPOINT a;
--> ERROR 25P02
SELEC 1;
--> ERROR 42601
;
COMMIT;
--> ROLLBACK
SELECT * FROM t;
--> id:int4 | note:text
--> SELECT 0

-- A query string is one transaction, unless it says otherwise.
INSERT INTO t VALUES (1, 'lost'); SELECT 1 / 0; INSERT INTO t VALUES (2, 'never run');
--> INSERT 0 1
--> ERROR 22012
INSERT INTO t VALUES (1, 'lost'); SELEC;
--> ERROR 42601
INSERT INTO t VALUES (1, 'kept'); COMMIT; INSERT INTO t VALUES (2, 'lost'); SELECT 1 / 0;
--> INSERT 0 1
--> COMMIT
--> INSERT 0 1
--> ERROR 22012
INSERT INTO t VALUES (3, 'joins the block'); BEGIN; INSERT INTO t VALUES (4, 'lost');
--> INSERT 0 1
--> BEGIN
--> INSERT 0 1
ROLLBACK;
--> ROLLBACK
BEGIN; INSERT INTO t VALUES (5, 'kept'); COMMIT; SELECT count(*) FROM t;
--> BEGIN
--> INSERT 0 1
--> COMMIT
--> count:int8
--> 2
--> SELECT 1
SELECT 1; SAVEPOINT a;
--> ?column?:int4
--> 1
--> SELECT 1
--> ERROR 25P01
SELECT * FROM t;
--> id:int4 | note:text
--> 1 | kept
--> 5 | kept
--> SELECT 2

-- Savepoints nest, shadow each other by name, and survive a rollback to them.
BEGIN;
--> BEGIN
SAVEPOINT first;
--> SAVEPOINT
INSERT INTO t VALUES (10, 'a');
--> INSERT 0 1
SAVEPOINT a;
--> SAVEPOINT
INSERT INTO t VALUES (11, 'b');
--> INSERT 0 1
SAVEPOINT a;
--> SAVEPOINT
INSERT INTO t VALUES (12, 'c');
--> INSERT 0 1
ROLLBACK TO a;
--> ROLLBACK
SELECT id FROM t WHERE id >= 10;
--> id:int4
--> 10
--> 11
--> SELECT 2
RELEASE a;
--> RELEASE
ROLLBACK TO a;
--> ROLLBACK
INSERT INTO t VALUES (13, 'd'), (10, 'duplicate');
--> ERROR 23505
RELEASE a;
--> ERROR 25P02
ROLLBACK TO missing;
--> ERROR 3B001
ROLLBACK TO SAVEPOINT a;
--> ROLLBACK
SELECT id FROM t WHERE id >= 10;
--> id:int4
--> 10
--> SELECT 1
ROLLBACK TO first;
--> ROLLBACK
ROLLBACK TO a;
--> ERROR 3B001
ROLLBACK TO first;
--> ROLLBACK
INSERT INTO t VALUES (14, 'e');
--> INSERT 0 1
COMMIT;
--> COMMIT
SELECT id FROM t WHERE id >= 10;
--> id:int4
--> 14
--> SELECT 1

-- A savepoint takes back changes to the catalog too.
BEGIN;
--> BEGIN
CREATE TABLE kept (a int);
--> CREATE TABLE
SAVEPOINT a;
--> SAVEPOINT
CREATE TABLE lost (a int);
--> CREATE TABLE
DROP TABLE t;
--> DROP TABLE
ROLLBACK TO a;
--> ROLLBACK
SELECT count(*) FROM t;
--> count:int8
--> 3
--> SELECT 1
COMMIT;
--> COMMIT
SELECT * FROM kept;
--> a:int4
--> SELECT 0
SELECT * FROM lost;
--> ERROR 42P01

-- Read-only transactions, however they were asked for.
BEGIN ISOLATION LEVEL REPEATABLE READ, READ ONLY;
--> BEGIN
SHOW transaction_read_only;
--> transaction_read_only:text
--> on
--> SHOW
DELETE FROM t;
--> ERROR 25006
ROLLBACK AND CHAIN;
--> ROLLBACK
ROLLBACK;
--> ROLLBACK
BEGIN READ ONLY;
--> BEGIN
COMMIT AND CHAIN;
--> COMMIT
CREATE TABLE never (a int);
--> ERROR 25006
ROLLBACK;
--> ROLLBACK
BEGIN;
--> BEGIN
SET TRANSACTION READ ONLY;
--> SET
SELECT count(*) FROM t;
--> count:int8
--> 3
--> SELECT 1
SET TRANSACTION READ WRITE;
--> ERROR 25001
ROLLBACK;
--> ROLLBACK
SET SESSION CHARACTERISTICS AS TRANSACTION READ ONLY;
--> SET
UPDATE t SET note = 'x' WHERE id = 1;
--> ERROR 25006
SELECT * FROM t FOR UPDATE;
--> ERROR 25006
BEGIN READ WRITE;
--> BEGIN
UPDATE t SET note = 'x' WHERE id = 1;
--> UPDATE 1
COMMIT;
--> COMMIT
RESET default_transaction_read_only;
--> RESET
UPDATE t SET note = 'y' WHERE id = 1;
--> UPDATE 1

-- now() is the transaction's start.
BEGIN;
--> BEGIN
SELECT now() AS began \gset
SELECT now() = :'began' AS same, statement_timestamp() >= now() AS later;
--> same:bool | later:bool
--> t | t
--> SELECT 1
COMMIT;
--> COMMIT

-- What tools send to tidy up, or to lock.
VACUUM;
--> VACUUM
VACUUM ANALYZE t;
--> VACUUM
ANALYZE t (note);
--> ANALYZE
ANALYZE t (missing);
--> ERROR 42703
VACUUM missing;
--> ERROR 42P01
VACUUM; SELECT 1;
--> ERROR 25001
CHECKPOINT;
--> CHECKPOINT
UNLISTEN *;
--> UNLISTEN
LOCK TABLE t;
--> ERROR 25P01
BEGIN;
--> BEGIN
LOCK TABLE t, kept IN ACCESS SHARE MODE;
--> LOCK TABLE
ANALYZE;
--> ANALYZE
LOCK missing;
--> ERROR 42P01
ROLLBACK;
--> ROLLBACK
BEGIN;
--> BEGIN
DISCARD ALL;
--> ERROR 25001
ROLLBACK;
--> ROLLBACK
DISCARD PLANS;
--> DISCARD PLANS
DISCARD TEMP;
--> DISCARD TEMP
DISCARD SEQUENCES;
--> DISCARD SEQUENCES
