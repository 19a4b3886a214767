-- PREPARE, EXECUTE and DEALLOCATE.
CREATE TABLE t (id int PRIMARY KEY, note text);
PREPARE put (int, text) AS INSERT INTO t VALUES ($1, $2);
PREPARE get AS SELECT * FROM t WHERE id = $1;
PREPARE everything AS SELECT note FROM t;
EXECUTE put(1, 'a');
EXECUTE put(1 + 1, upper('b'));
EXECUTE put('3', NULL);
EXECUTE get(2.2);
EXECUTE everything;
SELECT name, parameter_types::text, from_sql FROM pg_prepared_statements;
EXECUTE get;
EXECUTE get(1, 2);
EXECUTE get('x');
EXECUTE get(true);
EXECUTE get((SELECT 1));
EXECUTE missing;
PREPARE get AS SELECT 1;
PREPARE broken AS SELECT * FROM missing;
PREPARE gap AS SELECT $2::int;
SELECT $1;

-- A prepared statement is not transactional.
BEGIN;
PREPARE one AS SELECT 1 AS one;
ROLLBACK;
EXECUTE one;

-- It follows the catalog and the search path, so long as its columns stay the same.
ALTER TABLE t ADD COLUMN extra int;
EXECUTE everything;
EXECUTE get(1);
CREATE SCHEMA s;
CREATE TABLE s.t (note text);
INSERT INTO s.t VALUES ('other');
SET search_path = s, public;
EXECUTE everything;
RESET search_path;
DROP TABLE t;
EXECUTE everything;

DEALLOCATE get;
DEALLOCATE get;
DEALLOCATE PREPARE ALL;
EXECUTE one;
PREPARE one AS SELECT 1;
DISCARD ALL;
EXECUTE one;
