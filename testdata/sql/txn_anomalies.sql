\skip postgres
-- The classic anomalies, each as two or three interleaved connections. PostgreSQL would block in most of them.
CREATE TABLE t (id int PRIMARY KEY, v int);
--> CREATE TABLE
PREPARE reset AS INSERT INTO t VALUES (1, 10), (2, 20);
--> PREPARE
EXECUTE reset;
--> INSERT 0 2

-- Dirty write (G0): the two rows end up from the same transaction.
\connect a
BEGIN; UPDATE t SET v = 11 WHERE id = 1;
--> BEGIN
--> UPDATE 1
\connect b
BEGIN; UPDATE t SET v = 12 WHERE id = 1; UPDATE t SET v = 22 WHERE id = 2;
--> BEGIN
--> UPDATE 1
--> UPDATE 1
\connect a
UPDATE t SET v = 21 WHERE id = 2; COMMIT;
--> UPDATE 1
--> COMMIT
\connect b
COMMIT;
--> ERROR 40001
\connect main
SELECT * FROM t;
--> id:int4 | v:int4
--> 1 | 11
--> 2 | 21
--> SELECT 2
DELETE FROM t; EXECUTE reset;
--> DELETE 2
--> INSERT 0 2

-- Aborted and intermediate reads (G1a, G1b): only committed, final values are seen.
\connect a
BEGIN; UPDATE t SET v = 101 WHERE id = 1;
--> BEGIN
--> UPDATE 1
\connect b
SELECT v FROM t WHERE id = 1;
--> v:int4
--> 10
--> SELECT 1
\connect a
ROLLBACK;
--> ROLLBACK
BEGIN; UPDATE t SET v = 102 WHERE id = 1;
--> BEGIN
--> UPDATE 1
\connect b
SELECT v FROM t WHERE id = 1;
--> v:int4
--> 10
--> SELECT 1
\connect a
UPDATE t SET v = 10 WHERE id = 1; COMMIT;
--> UPDATE 1
--> COMMIT

-- Circular information flow (G1c): neither sees the other's write, so only one may commit.
BEGIN; UPDATE t SET v = 11 WHERE id = 1;
--> BEGIN
--> UPDATE 1
\connect b
BEGIN; UPDATE t SET v = 22 WHERE id = 2; SELECT v FROM t WHERE id = 1;
--> BEGIN
--> UPDATE 1
--> v:int4
--> 10
--> SELECT 1
\connect a
SELECT v FROM t WHERE id = 2; COMMIT;
--> v:int4
--> 20
--> SELECT 1
--> COMMIT
\connect b
COMMIT;
--> ERROR 40001
\connect main
DELETE FROM t; EXECUTE reset;
--> DELETE 2
--> INSERT 0 2

-- Lost update (P4), whichever level is asked for.
\connect a
BEGIN ISOLATION LEVEL READ COMMITTED; SELECT v FROM t WHERE id = 1;
--> BEGIN
--> v:int4
--> 10
--> SELECT 1
\connect b
UPDATE t SET v = v + 1 WHERE id = 1;
--> UPDATE 1
\connect a
UPDATE t SET v = 15 WHERE id = 1;
--> UPDATE 1
COMMIT;
--> ERROR 40001

-- Fuzzy read, read skew (G-single) and phantom read: a reader keeps its snapshot, blocks nobody, and commits.
BEGIN; SELECT v FROM t WHERE id = 1;
--> BEGIN
--> v:int4
--> 11
--> SELECT 1
\connect b
BEGIN; UPDATE t SET v = v + 5 WHERE id = 1; UPDATE t SET v = v - 5 WHERE id = 2; INSERT INTO t VALUES (3, 30); COMMIT;
--> BEGIN
--> UPDATE 1
--> UPDATE 1
--> INSERT 0 1
--> COMMIT
\connect a
SELECT * FROM t;
--> id:int4 | v:int4
--> 1 | 11
--> 2 | 20
--> SELECT 2
COMMIT;
--> COMMIT
\connect main
DELETE FROM t; EXECUTE reset;
--> DELETE 3
--> INSERT 0 2

-- Write skew (G2-item): each changes the row that the other has read.
\connect a
BEGIN; SELECT v FROM t WHERE id = 2; UPDATE t SET v = 0 WHERE id = 1;
--> BEGIN
--> v:int4
--> 20
--> SELECT 1
--> UPDATE 1
\connect b
BEGIN; SELECT v FROM t WHERE id = 1; UPDATE t SET v = 0 WHERE id = 2; COMMIT;
--> BEGIN
--> v:int4
--> 10
--> SELECT 1
--> UPDATE 1
--> COMMIT
\connect a
COMMIT;
--> ERROR 40001

-- Write skew on a predicate (G2): each finds a range empty, and inserts into it.
BEGIN; SELECT count(*) FROM t WHERE id BETWEEN 5 AND 9; INSERT INTO t VALUES (5, 50);
--> BEGIN
--> count:int8
--> 0
--> SELECT 1
--> INSERT 0 1
\connect b
BEGIN; SELECT count(*) FROM t WHERE id BETWEEN 5 AND 9; INSERT INTO t VALUES (6, 60); COMMIT;
--> BEGIN
--> count:int8
--> 0
--> SELECT 1
--> INSERT 0 1
--> COMMIT
\connect a
COMMIT;
--> ERROR 40001

-- The same through an absent key, and through a row that is deleted.
BEGIN; SELECT v FROM t WHERE id = 7; INSERT INTO t VALUES (8, 80);
--> BEGIN
--> v:int4
--> SELECT 0
--> INSERT 0 1
\connect b
INSERT INTO t VALUES (7, 70);
--> INSERT 0 1
\connect a
COMMIT;
--> ERROR 40001
BEGIN; SELECT count(*) FROM t; INSERT INTO t VALUES (8, 80);
--> BEGIN
--> count:int8
--> 4
--> SELECT 1
--> INSERT 0 1
\connect b
DELETE FROM t WHERE id = 7;
--> DELETE 1
\connect a
COMMIT;
--> ERROR 40001
\connect main
DELETE FROM t; EXECUTE reset;
--> DELETE 3
--> INSERT 0 2

-- The read-only anomaly: the reader sees b but not a, so a, which did not see b, must fail. The reader never does.
\connect a
BEGIN; SELECT sum(v) FROM t;
--> BEGIN
--> sum:int8
--> 30
--> SELECT 1
\connect b
UPDATE t SET v = v + 5 WHERE id = 2;
--> UPDATE 1
\connect main
SELECT * FROM t;
--> id:int4 | v:int4
--> 1 | 10
--> 2 | 25
--> SELECT 2
\connect a
UPDATE t SET v = 0 WHERE id = 1;
--> UPDATE 1
COMMIT;
--> ERROR 40001

-- What was read before a savepoint was rolled back still counts.
BEGIN; SAVEPOINT s; SELECT v FROM t WHERE id = 2; ROLLBACK TO s; UPDATE t SET v = 25 WHERE id = 1;
--> BEGIN
--> SAVEPOINT
--> v:int4
--> 25
--> SELECT 1
--> ROLLBACK
--> UPDATE 1
\connect b
UPDATE t SET v = 26 WHERE id = 2;
--> UPDATE 1
\connect a
COMMIT;
--> ERROR 40001

-- No false conflicts: other rows, other ranges, sequences and hidden keys.
\connect main
CREATE TABLE log (n serial, note text);
--> CREATE TABLE
\connect a
BEGIN; UPDATE t SET v = 1 WHERE id = 1; INSERT INTO t VALUES (11, 1); INSERT INTO log (note) VALUES ('a');
--> BEGIN
--> UPDATE 1
--> INSERT 0 1
--> INSERT 0 1
SELECT count(*) FROM t WHERE id BETWEEN 10 AND 19;
--> count:int8
--> 1
--> SELECT 1
\connect b
BEGIN; UPDATE t SET v = 2 WHERE id = 2; INSERT INTO t VALUES (20, 2); INSERT INTO log (note) VALUES ('b'); COMMIT;
--> BEGIN
--> UPDATE 1
--> INSERT 0 1
--> INSERT 0 1
--> COMMIT
\connect a
COMMIT;
--> COMMIT
\connect main
SELECT * FROM t;
--> id:int4 | v:int4
--> 1 | 1
--> 11 | 1
--> 2 | 2
--> 20 | 2
--> SELECT 4
SELECT note FROM log;
--> note:text
--> a
--> b
--> SELECT 2
