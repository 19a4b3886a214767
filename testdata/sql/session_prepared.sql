-- PREPARE, EXECUTE and DEALLOCATE.
CREATE TABLE t (id int PRIMARY KEY, note text);
--> CREATE TABLE
PREPARE put (int, text) AS INSERT INTO t VALUES ($1, $2);
--> PREPARE
PREPARE get AS SELECT * FROM t WHERE id = $1;
--> PREPARE
PREPARE everything AS SELECT note FROM t;
--> PREPARE
EXECUTE put(1, 'a');
--> INSERT 0 1
EXECUTE put(1 + 1, upper('b'));
--> INSERT 0 1
EXECUTE put('3', NULL);
--> INSERT 0 1
EXECUTE get(2.2);
--> id:int4 | note:text
--> 2 | B
--> SELECT 1
EXECUTE everything;
--> note:text
--> B
--> NULL
--> a
--> SELECT 3
SELECT name, parameter_types::text, from_sql FROM pg_prepared_statements;
--> name:text | parameter_types:text | from_sql:bool
--> everything | {} | t
--> get | {integer} | t
--> put | {integer,text} | t
--> SELECT 3
EXECUTE get;
--> ERROR 42601
EXECUTE get(1, 2);
--> ERROR 42601
EXECUTE get('x');
--> ERROR 22P02
EXECUTE get(true);
--> ERROR 42804
EXECUTE get((SELECT 1));
--> ERROR 0A000
EXECUTE missing;
--> ERROR 26000
PREPARE get AS SELECT 1;
--> ERROR 42P05
PREPARE broken AS SELECT * FROM missing;
--> ERROR 42P01
PREPARE gap AS SELECT $2::int;
--> ERROR 42P18
SELECT $1;
--> ERROR 42P02

-- A prepared statement is not transactional.
BEGIN;
--> BEGIN
PREPARE one AS SELECT 1 AS one;
--> PREPARE
ROLLBACK;
--> ROLLBACK
EXECUTE one;
--> one:int4
--> 1
--> SELECT 1

-- It follows the catalog and the search path, so long as its columns stay the same.
ALTER TABLE t ADD COLUMN extra int;
--> ALTER TABLE
EXECUTE everything;
--> note:text
--> B
--> NULL
--> a
--> SELECT 3
EXECUTE get(1);
--> ERROR 0A000
CREATE SCHEMA s;
--> CREATE SCHEMA
CREATE TABLE s.t (note text);
--> CREATE TABLE
INSERT INTO s.t VALUES ('other');
--> INSERT 0 1
SET search_path = s, public;
--> SET
EXECUTE everything;
--> note:text
--> other
--> SELECT 1
RESET search_path;
--> RESET
DROP TABLE t;
--> DROP TABLE
EXECUTE everything;
--> ERROR 42P01

DEALLOCATE get;
--> DEALLOCATE
DEALLOCATE get;
--> ERROR 26000
DEALLOCATE PREPARE ALL;
--> DEALLOCATE ALL
EXECUTE one;
--> ERROR 26000
PREPARE one AS SELECT 1;
--> PREPARE
DISCARD ALL;
--> DISCARD ALL
EXECUTE one;
--> ERROR 26000
