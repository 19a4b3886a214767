-- The past stays readable, with the columns that it had, whatever DDL follows.
\skip postgres
CREATE TABLE t (id int, name text); INSERT INTO t VALUES (1, 'a'), (2, 'b');
--> CREATE TABLE
--> INSERT 0 2
SELECT glassdb.block() AS unkeyed \gset
ALTER TABLE t ADD PRIMARY KEY (id), ADD n int DEFAULT 5; CREATE INDEX ON t (name); UPDATE t SET n = 6 WHERE id = 2;
--> ALTER TABLE
--> CREATE INDEX
--> UPDATE 1
SELECT glassdb.block() AS keyed \gset
ALTER TABLE t DROP name, ALTER n TYPE text USING 'n' || n;
--> ALTER TABLE
SELECT glassdb.block() AS retyped \gset
TRUNCATE t;
--> TRUNCATE TABLE
SELECT glassdb.block() AS truncated \gset
SELECT id, n FROM history.t WHERE _op = 'delete';
--> id:int4 | n:text
--> 1 | NULL
--> 2 | NULL
--> SELECT 2
DROP TABLE t; CREATE TABLE t (other bool);
--> DROP TABLE
--> CREATE TABLE
SELECT * FROM t AS OF BLOCK :unkeyed;
--> id:int4 | name:text
--> 1 | a
--> 2 | b
--> SELECT 2
SELECT * FROM t AS OF BLOCK :keyed WHERE name = 'b';
--> id:int4 | name:text | n:int4
--> 2 | b | 6
--> SELECT 1
SELECT * FROM t AS OF BLOCK :retyped WHERE id = 1;
--> id:int4 | n:text
--> 1 | n5
--> SELECT 1
SELECT * FROM t AS OF BLOCK :truncated;
--> id:int4 | n:text
--> SELECT 0
SELECT * FROM t;
--> other:bool
--> SELECT 0
DELETE FROM history.t;
--> ERROR 42501
DROP VIEW history.t;
--> ERROR 42501
CREATE TABLE history.mine (a int);
--> ERROR 42501
CREATE SCHEMA history_app;
--> ERROR 42939
UPDATE pg_class SET relname = 'x';
--> ERROR 42501

-- What is outside the dialect is refused by name, never accepted and ignored.
\messages on
CREATE TEMP TABLE bad (a int);
--> ERROR 0A000: a temporary relation is not supported (at 19)
CREATE TABLE bad (a int) PARTITION BY RANGE (a);
--> ERROR 0A000: partitioning is not supported
CREATE TABLE bad () INHERITS (t);
--> ERROR 0A000: table inheritance is not supported
CREATE TABLE bad (a int UNIQUE DEFERRABLE);
--> ERROR 0A000: a deferrable primary key or unique constraint is not supported (at 25)
CREATE TABLE bad (a int PRIMARY KEY, UNIQUE NULLS NOT DISTINCT (a));
--> ERROR 0A000: NULLS NOT DISTINCT is not supported (at 38)
CREATE TABLE bad (a int, EXCLUDE (a WITH =));
--> ERROR 0A000: an exclusion constraint is not supported (at 26)
CREATE TABLE bad (a text COLLATE "en_US");
--> ERROR 0A000: collation "en_US" is not supported (at 26)
CREATE TABLE bad (a jsonb UNIQUE);
--> ERROR 0A000: a key or an index on a column of type jsonb is not supported
CREATE UNIQUE INDEX ON t (other) WHERE other;
--> ERROR 0A000: a partial index is not supported
CREATE UNIQUE INDEX ON t ((NOT other));
--> ERROR 0A000: an index on an expression is not supported
CREATE INDEX ON t USING gin (other);
--> ERROR 0A000: index method gin is not supported
ALTER TABLE t ENABLE ROW LEVEL SECURITY;
--> ERROR 0A000: ALTER TABLE ... ENABLE ROW SECURITY is not supported
ALTER TABLE t DISABLE TRIGGER ALL;
--> ERROR 0A000: ALTER TABLE ... DISABLE TRIGGER ALL is not supported
CREATE VIEW v AS SELECT * FROM t WITH CHECK OPTION;
--> ERROR 0A000: WITH CHECK OPTION is not supported
CREATE MATERIALIZED VIEW m AS SELECT 1;
--> ERROR 0A000: CREATE MATERIALIZED VIEW is not supported
CREATE OR REPLACE FUNCTION f() RETURNS int LANGUAGE sql AS 'SELECT 1';
--> ERROR 0A000: CREATE OR REPLACE FUNCTION is not supported
CREATE TYPE mood AS ENUM ('ok');
--> ERROR 0A000: CREATE TYPE is not supported
CREATE EXTENSION hstore;
--> ERROR 0A000: extension "hstore" is not supported
CREATE EXTENSION IF NOT EXISTS glassdb;
--> NOTICE 42710: extension "glassdb" already exists, skipping
--> CREATE EXTENSION
CREATE TABLE bad (LIKE history.t);
--> ERROR 0A000: LIKE a system relation is not supported (at 24)
DROP TRIGGER x ON t;
--> ERROR 0A000: DROP TRIGGER is not supported
GRANT SELECT (other) ON t TO PUBLIC;
--> ERROR 0A000: a privilege on a column is not supported
MERGE INTO t USING t u ON true WHEN MATCHED THEN DELETE;
--> ERROR 0A000: MERGE is not supported
