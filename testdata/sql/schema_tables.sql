-- CREATE TABLE, DROP TABLE and TRUNCATE.
\messages on
CREATE TABLE t (id int PRIMARY KEY, name text NOT NULL DEFAULT 'x', n numeric(5,2), c char(3)) WITH (fillfactor = 100);
--> CREATE TABLE
CREATE TABLE t (a int);
--> ERROR 42P07: relation "t" already exists
CREATE TABLE IF NOT EXISTS t (a int);
--> NOTICE 42P07: relation "t" already exists, skipping
--> CREATE TABLE
CREATE TABLE bad (a int, a text);
--> ERROR 42701: column "a" specified more than once
CREATE TABLE bad (a int PRIMARY KEY, b int PRIMARY KEY);
--> ERROR 42P16: multiple primary keys for table "bad" are not allowed (at 44)
CREATE TABLE bad (a int, PRIMARY KEY (b));
--> ERROR 42703: column "b" named in key does not exist (at 26)
CREATE TABLE bad (a int, PRIMARY KEY (a, a));
--> ERROR 42701: column "a" appears twice in primary key constraint (at 26)
CREATE TABLE bad (a nothing);
--> ERROR 42704: type "nothing" does not exist (at 21)
CREATE TABLE bad (a int NULL NOT NULL);
--> ERROR 42601: conflicting NULL/NOT NULL declarations for column "a" of table "bad" (at 30)
CREATE TABLE bad (a int DEFAULT 1 DEFAULT 2);
--> ERROR 42601: multiple default values specified for column "a" of table "bad" (at 35)
CREATE TABLE bad (a int DEFAULT 'one');
--> ERROR 22P02: invalid input syntax for type integer: "one" (at 33)
CREATE TABLE bad (a int DEFAULT now());
--> ERROR 42804: column "a" is of type integer but default expression is of type timestamp with time zone
CREATE TABLE bad (a int, b int DEFAULT a);
--> ERROR 0A000: cannot use column reference in DEFAULT expression (at 40)
CREATE TABLE bad (a int DEFAULT (SELECT 1));
--> ERROR 0A000: cannot use subquery in DEFAULT expression (at 33)
CREATE TABLE bad (a int CHECK (a));
--> ERROR 42804: argument of CHECK must be type boolean, not type integer (at 32)
CREATE TABLE bad (a int CHECK (b > 0));
--> ERROR 42703: column "b" does not exist (at 32)
CREATE TABLE bad (a int CHECK (sum(a) > 0));
--> ERROR 42803: aggregate functions are not allowed in check constraints (at 32)
CREATE TABLE bad (a json PRIMARY KEY);
--> ERROR 42704: data type json has no default operator class for access method "btree"
CREATE TABLE bad (ctid int);
--> ERROR 42701: column name "ctid" conflicts with a system column name
CREATE TABLE bad (a record);
--> ERROR 42P16: column "a" has pseudo-type record
CREATE TABLE bad (a int COLLATE "C");
--> ERROR 42804: collations are not supported by type integer (at 25)
CREATE TABLE bad (a int) WITH (fillfactor = 5);
--> ERROR 22023: value 5 out of bounds for option "fillfactor"
--> DETAIL: Valid values are between "10" and "100".
CREATE TABLE bad (a int) WITH (colour = 'red');
--> ERROR 22023: unrecognized parameter "colour"
CREATE TABLE bad (a int) WITH (autovacuum_enabled = maybe);
--> ERROR 22023: invalid value for boolean option "autovacuum_enabled": maybe
CREATE TABLE bad (a int) TABLESPACE fast;
--> ERROR 42704: tablespace "fast" does not exist
CREATE TABLE nowhere.bad (a int);
--> ERROR 3F000: schema "nowhere" does not exist (at 14)
CREATE TABLE t_pkey (a int);
--> ERROR 42P07: relation "t_pkey" already exists
INSERT INTO t (id, n, c) VALUES (1, 1.005, 'a');
--> INSERT 0 1
SELECT * FROM t;
--> id:int4 | name:text | n:numeric | c:bpchar
--> 1 | x | 1.01 | "a  "
--> SELECT 1
CREATE TABLE nothing ();
--> CREATE TABLE
INSERT INTO nothing DEFAULT VALUES;
--> INSERT 0 1
SELECT count(*) FROM nothing;
--> count:int8
--> 1
--> SELECT 1

-- A default ends where the next clause begins.
CREATE TABLE defaults (
  a int DEFAULT 1 + 2 NOT NULL, b text DEFAULT 'x, y' || ')' COLLATE "C" CHECK (b <> ''), c int DEFAULT -(3) CONSTRAINT named UNIQUE,
  d int[] DEFAULT ARRAY[1, 2] NULL, e text DEFAULT CAST(5 AS text) /* why */, f bool DEFAULT (1 IS NULL), g date DEFAULT date '2020-01-02',
  h int DEFAULT NULL, i text DEFAULT CASE WHEN true THEN NULL ELSE 'n' END NULL, j interval DEFAULT interval '1' day -- last
);
--> CREATE TABLE
INSERT INTO defaults DEFAULT VALUES RETURNING *;
--> a:int4 | b:text | c:int4 | d:_int4 | e:text | f:bool | g:date | h:int4 | i:text | j:interval
--> 3 | x, y) | -3 | {1,2} | 5 | f | 2020-01-02 | NULL | NULL | 1 day
--> INSERT 0 1

-- A stored literal keeps the meaning that it had when it was written.
SET timezone = 'Asia/Tokyo'; SET datestyle = 'ISO, DMY';
--> SET
--> SET
CREATE TABLE moments (a timestamptz DEFAULT '2020-01-01 09:00', b date DEFAULT '03/04/2020'::date, c timestamptz CHECK (c >= '2020-01-01 09:00'));
--> CREATE TABLE
SET timezone = 'UTC'; SET datestyle = 'ISO, MDY';
--> SET
--> SET
INSERT INTO moments (c) VALUES ('2020-01-01 00:00') RETURNING *;
--> a:timestamptz | b:date | c:timestamptz
--> 2020-01-01 00:00:00+00 | 2020-04-03 | 2020-01-01 00:00:00+00
--> INSERT 0 1

-- Generated names.
CREATE TABLE names (
  a int UNIQUE CHECK (a > 0) CHECK (a < 9), b int REFERENCES t, c serial, UNIQUE (a, b), UNIQUE (a), CHECK (a < b), CHECK (true),
  CONSTRAINT mine UNIQUE (c), PRIMARY KEY (c)
);
--> CREATE TABLE
CREATE INDEX ON names (a); CREATE INDEX ON names (a); CREATE INDEX ON names (a, a, b);
--> CREATE INDEX
--> CREATE INDEX
--> CREATE INDEX
CREATE TABLE a_table_whose_name_is_really_rather_long_and_goes_on_and_on (a_column_whose_name_is_also_very_long_indeed serial UNIQUE);
--> CREATE TABLE
SELECT conname, contype FROM pg_constraint WHERE conrelid = 'names'::regclass;
--> conname:name | contype:char
--> mine | p
--> names_a_b_key | u
--> names_a_check | c
--> names_a_check1 | c
--> names_a_key | u
--> names_b_fkey | f
--> names_check | c
--> names_check1 | c
--> SELECT 8
SELECT relname, relkind FROM pg_class WHERE relnamespace = 'public'::regnamespace AND relname ~ '^(names|a_table|mine)';
--> relname:name | relkind:char
--> a_table_whose_name_is_really__a_column_whose_name_is_also_v_key | i
--> a_table_whose_name_is_really__a_column_whose_name_is_also_v_seq | S
--> a_table_whose_name_is_really_rather_long_and_goes_on_and_on | r
--> mine | i
--> names | r
--> names_a_a1_b_idx | i
--> names_a_b_key | i
--> names_a_idx | i
--> names_a_idx1 | i
--> names_a_key | i
--> names_c_seq | S
--> SELECT 11

-- CREATE TABLE AS, SELECT INTO and LIKE.
CREATE TABLE copied (x, y) AS SELECT id, name, 'z' AS z, n FROM t;
--> SELECT 1
SELECT * FROM copied;
--> x:int4 | y:text | z:text | n:numeric
--> 1 | x | z | 1.01
--> SELECT 1
CREATE TABLE IF NOT EXISTS copied AS SELECT 1;
--> NOTICE 42P07: relation "copied" already exists, skipping
--> CREATE TABLE AS
CREATE TABLE empty AS SELECT * FROM t WITH NO DATA;
--> CREATE TABLE AS
CREATE TABLE bad (x, y) AS SELECT 1;
--> ERROR 42601: too many column names were specified
CREATE TABLE bad AS SELECT 1 AS a, 2 AS a;
--> ERROR 42701: column "a" specified more than once
SELECT g INTO series FROM generate_series(1, 3) g;
--> SELECT 3
INSERT INTO series VALUES (0);
--> INSERT 0 1
SELECT array_agg(g) FROM series;
--> array_agg:_int4
--> {1,2,3,0}
--> SELECT 1
CREATE TABLE model (gone int, id int GENERATED ALWAYS AS IDENTITY (START 5) PRIMARY KEY, v int DEFAULT 7 CHECK (v > 0) UNIQUE, w int GENERATED ALWAYS AS (v * 2) STORED);
--> CREATE TABLE
ALTER TABLE model DROP gone;
--> ALTER TABLE
CREATE TABLE bare (LIKE model);
--> CREATE TABLE
CREATE TABLE whole (first text, LIKE model INCLUDING ALL);
--> CREATE TABLE
INSERT INTO bare (id) VALUES (1), (1) RETURNING *;
--> id:int4 | v:int4 | w:int4
--> 1 | NULL | NULL
--> 1 | NULL | NULL
--> INSERT 0 2
INSERT INTO whole DEFAULT VALUES RETURNING *;
--> first:text | id:int4 | v:int4 | w:int4
--> NULL | 5 | 7 | 14
--> INSERT 0 1
INSERT INTO whole DEFAULT VALUES;
--> ERROR 23505: duplicate key value violates unique constraint "whole_v_key"
--> DETAIL: Key (v)=(7) already exists.
INSERT INTO whole (v) VALUES (0);
--> ERROR 23514: new row for relation "whole" violates check constraint "model_v_check"
--> DETAIL: Failing row contains (null, 7, 0, 0).

-- TRUNCATE.
INSERT INTO names (a, b) VALUES (NULL, 1);
--> INSERT 0 1
TRUNCATE t;
--> ERROR 0A000: cannot truncate a table referenced in a foreign key constraint
--> DETAIL: Table "names" references "t".
TRUNCATE t, names;
--> TRUNCATE TABLE
INSERT INTO t (id) VALUES (2); INSERT INTO names (a, b) VALUES (1, 2) RETURNING c;
--> INSERT 0 1
--> c:int4
--> 2
--> INSERT 0 1
TRUNCATE t RESTART IDENTITY CASCADE;
--> NOTICE 00000: truncate cascades to table "names"
--> TRUNCATE TABLE
INSERT INTO names (a) VALUES (1) RETURNING c;
--> c:int4
--> 1
--> INSERT 0 1
TRUNCATE names_c_seq;
--> ERROR 42809: "names_c_seq" is not a table
TRUNCATE missing;
--> ERROR 42P01: relation "missing" does not exist

-- DDL is transactional.
BEGIN; DROP TABLE copied; CREATE TABLE copied (other int); INSERT INTO copied VALUES (1); SAVEPOINT s; DROP TABLE copied; ROLLBACK TO s;
--> BEGIN
--> DROP TABLE
--> CREATE TABLE
--> INSERT 0 1
--> SAVEPOINT
--> DROP TABLE
--> ROLLBACK
SELECT * FROM copied;
--> other:int4
--> 1
--> SELECT 1
ROLLBACK;
--> ROLLBACK
SELECT * FROM copied;
--> x:int4 | y:text | z:text | n:numeric
--> 1 | x | z | 1.01
--> SELECT 1
BEGIN READ ONLY; CREATE TABLE bad (a int);
--> BEGIN
--> ERROR 25006: cannot execute CREATE TABLE in a read-only transaction
ROLLBACK;
--> ROLLBACK

DROP TABLE missing;
--> ERROR 42P01: table "missing" does not exist
DROP TABLE IF EXISTS missing, nowhere.missing, copied;
--> NOTICE 00000: table "missing" does not exist, skipping
--> NOTICE 00000: schema "nowhere" does not exist, skipping
--> DROP TABLE
DROP TABLE names_c_seq;
--> ERROR 42809: "names_c_seq" is not a table
DROP VIEW t;
--> ERROR 42809: "t" is not a view
DROP INDEX missing;
--> ERROR 42704: index "missing" does not exist
DROP TABLE names, names, t;
--> DROP TABLE
CREATE TABLE t (id int PRIMARY KEY); SELECT * FROM t;
--> CREATE TABLE
--> id:int4
--> SELECT 0
