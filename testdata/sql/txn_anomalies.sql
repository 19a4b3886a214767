\skip postgres
-- The classic anomalies, each as two or three interleaved connections. PostgreSQL would block in most of them.
CREATE TABLE t (id int PRIMARY KEY, v int);
PREPARE reset AS INSERT INTO t VALUES (1, 10), (2, 20);
EXECUTE reset;

-- Dirty write (G0): the two rows end up from the same transaction.
\connect a
BEGIN; UPDATE t SET v = 11 WHERE id = 1;
\connect b
BEGIN; UPDATE t SET v = 12 WHERE id = 1; UPDATE t SET v = 22 WHERE id = 2;
\connect a
UPDATE t SET v = 21 WHERE id = 2; COMMIT;
\connect b
COMMIT;
\connect main
SELECT * FROM t;
DELETE FROM t; EXECUTE reset;

-- Aborted and intermediate reads (G1a, G1b): only committed, final values are seen.
\connect a
BEGIN; UPDATE t SET v = 101 WHERE id = 1;
\connect b
SELECT v FROM t WHERE id = 1;
\connect a
ROLLBACK;
BEGIN; UPDATE t SET v = 102 WHERE id = 1;
\connect b
SELECT v FROM t WHERE id = 1;
\connect a
UPDATE t SET v = 10 WHERE id = 1; COMMIT;

-- Circular information flow (G1c): neither sees the other's write, so only one may commit.
BEGIN; UPDATE t SET v = 11 WHERE id = 1;
\connect b
BEGIN; UPDATE t SET v = 22 WHERE id = 2; SELECT v FROM t WHERE id = 1;
\connect a
SELECT v FROM t WHERE id = 2; COMMIT;
\connect b
COMMIT;
\connect main
DELETE FROM t; EXECUTE reset;

-- Lost update (P4), whichever level is asked for.
\connect a
BEGIN ISOLATION LEVEL READ COMMITTED; SELECT v FROM t WHERE id = 1;
\connect b
UPDATE t SET v = v + 1 WHERE id = 1;
\connect a
UPDATE t SET v = 15 WHERE id = 1;
COMMIT;

-- Fuzzy read, read skew (G-single) and phantom read: a reader keeps its snapshot, blocks nobody, and commits.
BEGIN; SELECT v FROM t WHERE id = 1;
\connect b
BEGIN; UPDATE t SET v = v + 5 WHERE id = 1; UPDATE t SET v = v - 5 WHERE id = 2; INSERT INTO t VALUES (3, 30); COMMIT;
\connect a
SELECT * FROM t;
COMMIT;
\connect main
DELETE FROM t; EXECUTE reset;

-- Write skew (G2-item): each changes the row that the other has read.
\connect a
BEGIN; SELECT v FROM t WHERE id = 2; UPDATE t SET v = 0 WHERE id = 1;
\connect b
BEGIN; SELECT v FROM t WHERE id = 1; UPDATE t SET v = 0 WHERE id = 2; COMMIT;
\connect a
COMMIT;

-- Write skew on a predicate (G2): each finds a range empty, and inserts into it.
BEGIN; SELECT count(*) FROM t WHERE id BETWEEN 5 AND 9; INSERT INTO t VALUES (5, 50);
\connect b
BEGIN; SELECT count(*) FROM t WHERE id BETWEEN 5 AND 9; INSERT INTO t VALUES (6, 60); COMMIT;
\connect a
COMMIT;

-- The same through an absent key, and through a row that is deleted.
BEGIN; SELECT v FROM t WHERE id = 7; INSERT INTO t VALUES (8, 80);
\connect b
INSERT INTO t VALUES (7, 70);
\connect a
COMMIT;
BEGIN; SELECT count(*) FROM t; INSERT INTO t VALUES (8, 80);
\connect b
DELETE FROM t WHERE id = 7;
\connect a
COMMIT;
\connect main
DELETE FROM t; EXECUTE reset;

-- The read-only anomaly: the reader sees b but not a, so a, which did not see b, must fail. The reader never does.
\connect a
BEGIN; SELECT sum(v) FROM t;
\connect b
UPDATE t SET v = v + 5 WHERE id = 2;
\connect main
SELECT * FROM t;
\connect a
UPDATE t SET v = 0 WHERE id = 1;
COMMIT;

-- What was read before a savepoint was rolled back still counts.
BEGIN; SAVEPOINT s; SELECT v FROM t WHERE id = 2; ROLLBACK TO s; UPDATE t SET v = 25 WHERE id = 1;
\connect b
UPDATE t SET v = 26 WHERE id = 2;
\connect a
COMMIT;

-- No false conflicts: other rows, other ranges, sequences and hidden keys.
\connect main
CREATE TABLE log (n serial, note text);
\connect a
BEGIN; UPDATE t SET v = 1 WHERE id = 1; INSERT INTO t VALUES (11, 1); INSERT INTO log (note) VALUES ('a');
SELECT count(*) FROM t WHERE id BETWEEN 10 AND 19;
\connect b
BEGIN; UPDATE t SET v = 2 WHERE id = 2; INSERT INTO t VALUES (20, 2); INSERT INTO log (note) VALUES ('b'); COMMIT;
\connect a
COMMIT;
\connect main
SELECT * FROM t;
SELECT note FROM log;
