-- A whole connection in the past.
\skip postgres
CREATE TABLE t (id int PRIMARY KEY, note text);
INSERT INTO t VALUES (1, 'old');
SELECT glassdb.block() AS before \gset
SELECT max(_time) AS moment FROM history.t \gset
UPDATE t SET note = 'new';
ALTER TABLE t ADD COLUMN extra int DEFAULT 7;
CREATE TABLE later (a int);

-- The catalog goes back too, and nothing can be written.
SET glassdb.as_of_block = :before;
SELECT * FROM t WHERE id = 1;
SELECT * FROM later;
SELECT tablename FROM pg_tables WHERE schemaname = 'public';
UPDATE t SET note = 'x';
CREATE TABLE never (a int);
BEGIN READ WRITE;
DELETE FROM t;
ROLLBACK;
RESET ALL;
SELECT * FROM t WHERE id = 1;

-- SET LOCAL lasts for the transaction, which keeps its writes.
BEGIN;
INSERT INTO later VALUES (1);
SET LOCAL glassdb.as_of_time = :'moment';
SELECT * FROM t;
COMMIT;
SELECT * FROM later;

-- The later of the two settings counts.
SET glassdb.as_of_block = 0;
SELECT * FROM t;
SET glassdb.as_of_time = :'moment';
SHOW glassdb.as_of_block;
SELECT * FROM t;
DISCARD ALL;
SELECT * FROM t;

SET glassdb.as_of_block = 1000000;
SET glassdb.as_of_block = -1;
SET glassdb.as_of_block = 'latest';
SET glassdb.as_of_time = '2999-01-01';
SET glassdb.as_of_time = 'soon';
SET glassdb.asof_block = 1;

-- A connection that starts in the past stays there through a pool's reset.
\connect named database=glassdb@:before
DISCARD ALL;
SELECT * FROM t;
INSERT INTO t VALUES (2);
\connect option options=--glassdb.as_of_block=:before
SELECT * FROM t;
\connect future database=glassdb@1000000
\connect nonsense database=glassdb@

-- A prepared statement gives the columns of the moment that it is asked for.
\connect main
PREPARE at_block (bigint) AS SELECT * FROM t AS OF BLOCK $1;
EXECUTE at_block(:before);
SELECT glassdb.block() AS after \gset
EXECUTE at_block(:after);

-- What the dialect leaves out is refused by name.
\messages on
LISTEN changes;
PREPARE TRANSACTION 'x';
SET standard_conforming_strings = off;
BEGIN ISOLATION LEVEL READ COMMITTED;
SHOW transaction_isolation;
COMMIT;
