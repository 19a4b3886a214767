-- The past stays readable, with the columns that it had, whatever DDL follows.
\skip postgres
CREATE TABLE t (id int, name text); INSERT INTO t VALUES (1, 'a'), (2, 'b');
SELECT glassdb.block() AS unkeyed \gset
ALTER TABLE t ADD PRIMARY KEY (id), ADD n int DEFAULT 5; CREATE INDEX ON t (name); UPDATE t SET n = 6 WHERE id = 2;
SELECT glassdb.block() AS keyed \gset
ALTER TABLE t DROP name, ALTER n TYPE text USING 'n' || n;
SELECT glassdb.block() AS retyped \gset
TRUNCATE t;
SELECT glassdb.block() AS truncated \gset
SELECT id, n FROM history.t WHERE _op = 'delete';
DROP TABLE t; CREATE TABLE t (other bool);
SELECT * FROM t AS OF BLOCK :unkeyed;
SELECT * FROM t AS OF BLOCK :keyed WHERE name = 'b';
SELECT * FROM t AS OF BLOCK :retyped WHERE id = 1;
SELECT * FROM t AS OF BLOCK :truncated;
SELECT * FROM t;
DELETE FROM history.t;
DROP VIEW history.t;
CREATE TABLE history.mine (a int);
CREATE SCHEMA history_app;
UPDATE pg_class SET relname = 'x';

-- What is outside the dialect is refused by name, never accepted and ignored.
\messages on
CREATE TEMP TABLE bad (a int);
CREATE TABLE bad (a int) PARTITION BY RANGE (a);
CREATE TABLE bad () INHERITS (t);
CREATE TABLE bad (a int UNIQUE DEFERRABLE);
CREATE TABLE bad (a int PRIMARY KEY, UNIQUE NULLS NOT DISTINCT (a));
CREATE TABLE bad (a int, EXCLUDE (a WITH =));
CREATE TABLE bad (a text COLLATE "en_US");
CREATE TABLE bad (a jsonb UNIQUE);
CREATE UNIQUE INDEX ON t (other) WHERE other;
CREATE UNIQUE INDEX ON t ((NOT other));
CREATE INDEX ON t USING gin (other);
ALTER TABLE t ENABLE ROW LEVEL SECURITY;
ALTER TABLE t DISABLE TRIGGER ALL;
CREATE VIEW v AS SELECT * FROM t WITH CHECK OPTION;
CREATE MATERIALIZED VIEW m AS SELECT 1;
CREATE OR REPLACE FUNCTION f() RETURNS int LANGUAGE sql AS 'SELECT 1';
CREATE TYPE mood AS ENUM ('ok');
DROP TRIGGER x ON t;
GRANT SELECT (other) ON t TO PUBLIC;
MERGE INTO t USING t u ON true WHEN MATCHED THEN DELETE;
