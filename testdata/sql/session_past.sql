-- A whole connection in the past.
\skip postgres
CREATE TABLE t (id int PRIMARY KEY, note text);
--> CREATE TABLE
INSERT INTO t VALUES (1, 'old');
--> INSERT 0 1
SELECT glassdb.block() AS before \gset
SELECT max(_time) AS moment FROM history.t \gset
UPDATE t SET note = 'new';
--> UPDATE 1
ALTER TABLE t ADD COLUMN extra int DEFAULT 7;
--> ALTER TABLE
CREATE TABLE later (a int);
--> CREATE TABLE

-- The catalog goes back too, and nothing can be written.
SET glassdb.as_of_block = :before;
--> SET
SELECT * FROM t WHERE id = 1;
--> id:int4 | note:text
--> 1 | old
--> SELECT 1
SELECT * FROM later;
--> ERROR 42P01
SELECT tablename FROM pg_tables WHERE schemaname = 'public';
--> tablename:name
--> t
--> SELECT 1
UPDATE t SET note = 'x';
--> ERROR 25006
CREATE TABLE never (a int);
--> ERROR 25006
BEGIN READ WRITE;
--> BEGIN
DELETE FROM t;
--> ERROR 25006
ROLLBACK;
--> ROLLBACK
RESET ALL;
--> RESET
SELECT * FROM t WHERE id = 1;
--> id:int4 | note:text | extra:int4
--> 1 | new | 7
--> SELECT 1

-- SET LOCAL lasts for the transaction, which keeps its writes.
BEGIN;
--> BEGIN
INSERT INTO later VALUES (1);
--> INSERT 0 1
SET LOCAL glassdb.as_of_time = :'moment';
--> SET
SELECT * FROM t;
--> id:int4 | note:text
--> 1 | old
--> SELECT 1
COMMIT;
--> COMMIT
SELECT * FROM later;
--> a:int4
--> 1
--> SELECT 1

-- The later of the two settings counts.
SET glassdb.as_of_block = 0;
--> SET
SELECT * FROM t;
--> ERROR 42P01
SET glassdb.as_of_time = :'moment';
--> SET
SHOW glassdb.as_of_block;
--> glassdb.as_of_block:text
--> ""
--> SHOW
SELECT * FROM t;
--> id:int4 | note:text
--> 1 | old
--> SELECT 1
DISCARD ALL;
--> DISCARD ALL
SELECT * FROM t;
--> id:int4 | note:text | extra:int4
--> 1 | new | 7
--> SELECT 1

SET glassdb.as_of_block = 1000000;
--> ERROR 22023
SET glassdb.as_of_block = -1;
--> ERROR 22023
SET glassdb.as_of_block = 'latest';
--> ERROR 22023
SET glassdb.as_of_time = '2999-01-01';
--> ERROR 22023
SET glassdb.as_of_time = 'soon';
--> ERROR 22023
SET glassdb.asof_block = 1;
--> ERROR 42602

-- A connection that starts in the past stays there through a pool's reset.
\connect named database=glassdb@:before
DISCARD ALL;
--> DISCARD ALL
SELECT * FROM t;
--> id:int4 | note:text
--> 1 | old
--> SELECT 1
INSERT INTO t VALUES (2);
--> ERROR 25006
\connect option options=--glassdb.as_of_block=:before
SELECT * FROM t;
--> id:int4 | note:text
--> 1 | old
--> SELECT 1
\connect future database=glassdb@1000000
--> FATAL 22023
\connect nonsense database=glassdb@
--> FATAL 3D000

-- A prepared statement gives the columns of the moment that it is asked for.
\connect main
PREPARE at_block (bigint) AS SELECT * FROM t AS OF BLOCK $1;
--> PREPARE
EXECUTE at_block(:before);
--> id:int4 | note:text
--> 1 | old
--> SELECT 1
SELECT glassdb.block() AS after \gset
EXECUTE at_block(:after);
--> id:int4 | note:text | extra:int4
--> 1 | new | 7
--> SELECT 1

-- What the dialect leaves out is refused by name.
\messages on
LISTEN changes;
--> ERROR 0A000: LISTEN is not supported
PREPARE TRANSACTION 'x';
--> ERROR 0A000: a prepared transaction is not supported
SET standard_conforming_strings = off;
--> ERROR 0A000: invalid value for parameter "standard_conforming_strings": "off"
--> DETAIL: Only "on" is supported.
BEGIN ISOLATION LEVEL READ COMMITTED;
--> BEGIN
SHOW transaction_isolation;
--> transaction_isolation:text
--> serializable
--> SHOW
COMMIT;
--> COMMIT
