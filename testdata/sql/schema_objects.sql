-- Sequences, views, schemas, and what depends on what.
\messages on
CREATE SEQUENCE s;
--> CREATE SEQUENCE
SELECT currval('s');
--> ERROR 55000: currval of sequence "s" is not yet defined in this session
SELECT lastval();
--> ERROR 55000: lastval is not yet defined in this session
SELECT last_value, is_called FROM s;
--> last_value:int8 | is_called:bool
--> 1 | f
--> SELECT 1
SELECT nextval('s'), nextval('s'), currval('s'), lastval();
--> nextval:int8 | nextval:int8 | currval:int8 | lastval:int8
--> 1 | 2 | 2 | 2
--> SELECT 1
BEGIN; SELECT nextval('s'); ROLLBACK;
--> BEGIN
--> nextval:int8
--> 3
--> SELECT 1
--> ROLLBACK
SELECT setval('s', 10), nextval('s'), setval('s', 20, false), currval('s');
--> setval:int8 | nextval:int8 | setval:int8 | currval:int8
--> 10 | 11 | 20 | 11
--> SELECT 1
SELECT last_value, is_called FROM s;
--> last_value:int8 | is_called:bool
--> 20 | f
--> SELECT 1
SELECT nextval('s');
--> nextval:int8
--> 20
--> SELECT 1
SELECT setval('s', 0);
--> ERROR 22003: setval: value 0 is out of bounds for sequence "s" (1..9223372036854775807)
ALTER SEQUENCE s INCREMENT 5; SELECT nextval('s');
--> ALTER SEQUENCE
--> nextval:int8
--> 25
--> SELECT 1
ALTER SEQUENCE s INCREMENT -2; SELECT nextval('s');
--> ALTER SEQUENCE
--> nextval:int8
--> 23
--> SELECT 1
BEGIN; ALTER SEQUENCE s RESTART 100; SELECT nextval('s'); ROLLBACK;
--> BEGIN
--> ALTER SEQUENCE
--> nextval:int8
--> 100
--> SELECT 1
--> ROLLBACK
SELECT nextval('s');
--> nextval:int8
--> 21
--> SELECT 1
ALTER SEQUENCE s MAXVALUE 10;
--> ERROR 22023: RESTART value (21) cannot be greater than MAXVALUE (10)
CREATE SEQUENCE small AS smallint START 32766;
--> CREATE SEQUENCE
SELECT nextval('small'), nextval('small');
--> nextval:int8 | nextval:int8
--> 32766 | 32767
--> SELECT 1
SELECT nextval('small');
--> ERROR 2200H: nextval: reached maximum value of sequence "small" (32767)
ALTER SEQUENCE small AS int; SELECT nextval('small');
--> ALTER SEQUENCE
--> nextval:int8
--> 32768
--> SELECT 1
CREATE SEQUENCE wheel INCREMENT -2 MINVALUE 1 MAXVALUE 5 CYCLE;
--> CREATE SEQUENCE
SELECT array_agg(nextval('wheel')) FROM generate_series(1, 7);
--> array_agg:_int8
--> {5,3,1,5,3,1,5}
--> SELECT 1
CREATE SEQUENCE edge START 9223372036854775806;
--> CREATE SEQUENCE
SELECT nextval('edge'), nextval('edge');
--> nextval:int8 | nextval:int8
--> 9223372036854775806 | 9223372036854775807
--> SELECT 1
SELECT nextval('edge');
--> ERROR 2200H: nextval: reached maximum value of sequence "edge" (9223372036854775807)
SELECT last_value FROM edge;
--> last_value:int8
--> 9223372036854775807
--> SELECT 1
CREATE SEQUENCE bad INCREMENT 0;
--> ERROR 22023: INCREMENT must not be zero
CREATE SEQUENCE bad MINVALUE 5 MAXVALUE 5;
--> ERROR 22023: MINVALUE (5) must be less than MAXVALUE (5)
CREATE SEQUENCE bad START 0;
--> ERROR 22023: START value (0) cannot be less than MINVALUE (1)
CREATE SEQUENCE bad AS text;
--> ERROR 22023: sequence type must be smallint, integer, or bigint
CREATE SEQUENCE bad AS smallint MAXVALUE 100000;
--> ERROR 22023: MAXVALUE (100000) is out of range for sequence data type smallint
CREATE SEQUENCE bad START 1 START 2;
--> ERROR 42601: conflicting or redundant options (at 29)
CREATE SEQUENCE IF NOT EXISTS s;
--> NOTICE 42P07: relation "s" already exists, skipping
--> CREATE SEQUENCE
INSERT INTO s VALUES (1);
--> ERROR 42809: cannot change sequence "s"
BEGIN READ ONLY; SELECT nextval('s');
--> BEGIN
--> ERROR 25006: cannot execute nextval() in a read-only transaction
ROLLBACK;
--> ROLLBACK

-- A default follows its sequence through renames and search paths.
CREATE SCHEMA app;
--> CREATE SCHEMA
CREATE SEQUENCE ids; CREATE TABLE t (id int DEFAULT nextval('ids'), label text DEFAULT 'n' || nextval('ids'::regclass), n serial);
--> CREATE SEQUENCE
--> CREATE TABLE
SELECT nextval('t');
--> ERROR 42809: "t" is not a sequence
ALTER SEQUENCE ids RENAME TO "Ids"; ALTER SEQUENCE "Ids" SET SCHEMA app; ALTER SCHEMA app RENAME TO lib; ALTER TABLE t SET SCHEMA lib;
--> ALTER SEQUENCE
--> ALTER SEQUENCE
--> ALTER SCHEMA
--> ALTER TABLE
INSERT INTO lib.t DEFAULT VALUES RETURNING *;
--> id:int4 | label:text | n:int4
--> 1 | n2 | 1
--> INSERT 0 1
DROP SEQUENCE lib."Ids";
--> ERROR 2BP01: cannot drop sequence lib."Ids" because other objects depend on it
--> DETAIL: "default value for column id of table lib.t depends on sequence lib.\"Ids\"\ndefault value for column label of table lib.t depends on sequence lib.\"Ids\""
DROP SEQUENCE lib.t_n_seq CASCADE;
--> NOTICE 00000: drop cascades to default value for column n of table lib.t
--> DROP SEQUENCE
ALTER SEQUENCE s OWNED BY lib.t.id;
--> ERROR 55000: sequence must be in same schema as table it is linked to
ALTER SEQUENCE lib."Ids" OWNED BY lib.t.id;
--> ALTER SEQUENCE
DROP TABLE lib.t;
--> DROP TABLE
SELECT nextval('lib."Ids"');
--> ERROR 42P01: relation "lib.Ids" does not exist (at 16)

-- Views.
CREATE TABLE base (id int PRIMARY KEY, a text, b text); INSERT INTO base VALUES (1, 'x', 'y');
--> CREATE TABLE
--> INSERT 0 1
CREATE VIEW v (key) AS SELECT id, a FROM base WHERE id > 0;
--> CREATE VIEW
CREATE VIEW w AS (SELECT * FROM v) UNION ALL VALUES (0, 'zero');
--> CREATE VIEW
CREATE VIEW v AS SELECT 1;
--> ERROR 42P07: relation "v" already exists
CREATE VIEW bad (a, b) AS SELECT 1;
--> ERROR 42601: CREATE VIEW specifies more column names than columns
CREATE VIEW bad AS SELECT 1 AS a, 2 AS a;
--> ERROR 42701: column "a" specified more than once
CREATE VIEW bad AS SELECT nope FROM base;
--> ERROR 42703: column "nope" does not exist (at 27)
CREATE OR REPLACE VIEW base AS SELECT 1;
--> ERROR 42809: "base" is not a view
CREATE OR REPLACE VIEW v AS SELECT id AS key FROM base;
--> ERROR 42P16: cannot drop columns from view
CREATE OR REPLACE VIEW v AS SELECT id, a FROM base;
--> ERROR 42P16: cannot change name of view column "key" to "id"
CREATE OR REPLACE VIEW v AS SELECT id::bigint AS key, a FROM base;
--> ERROR 42P16: cannot change data type of view column "key" from integer to bigint
CREATE OR REPLACE VIEW v AS SELECT id AS key, a, 5 AS extra FROM base;
--> CREATE VIEW
ALTER TABLE base RENAME a TO renamed; ALTER TABLE base RENAME TO ground; ALTER TABLE ground ADD a int; ALTER VIEW v RENAME key TO k;
--> ALTER TABLE
--> ALTER TABLE
--> ALTER TABLE
--> ALTER VIEW
SELECT * FROM v;
--> k:int4 | a:text | extra:int4
--> 1 | x | 5
--> SELECT 1
SELECT * FROM w;
--> key:int4 | a:text
--> 0 | zero
--> 1 | x
--> SELECT 2
ALTER TABLE ground DROP b;
--> ALTER TABLE
ALTER TABLE ground DROP renamed;
--> ERROR 2BP01: cannot drop column renamed of table ground because other objects depend on it
--> DETAIL: "view v depends on column renamed of table ground\nview w depends on view v"
ALTER TABLE ground ALTER renamed TYPE varchar;
--> ERROR 0A000: cannot alter type of a column used by a view or rule
--> DETAIL: rule _RETURN on view v depends on column "renamed"
ALTER TABLE v ADD x int;
--> ERROR 42809: ALTER action ADD COLUMN cannot be performed on relation "v"
--> DETAIL: This operation is not supported for views.
CREATE INDEX ON v (k);
--> ERROR 42809: cannot create index on relation "v"
--> DETAIL: This operation is not supported for views.
TRUNCATE v;
--> ERROR 42809: "v" is not a table
CREATE RECURSIVE VIEW upto (n) AS VALUES (1) UNION ALL SELECT n + 1 FROM upto WHERE n < 3;
--> CREATE VIEW
SELECT * FROM upto;
--> n:int4
--> 1
--> 2
--> 3
--> SELECT 3
DROP TABLE ground;
--> ERROR 2BP01: cannot drop table ground because other objects depend on it
--> DETAIL: "view v depends on table ground\nview w depends on view v"
DROP VIEW v;
--> ERROR 2BP01: cannot drop view v because other objects depend on it
--> DETAIL: view w depends on view v
DROP TABLE ground CASCADE;
--> NOTICE 00000: drop cascades to 2 other objects
--> DETAIL: "drop cascades to view v\ndrop cascades to view w"
--> DROP TABLE

-- Schemas.
CREATE SCHEMA lib;
--> ERROR 42P06: schema "lib" already exists
CREATE SCHEMA IF NOT EXISTS lib;
--> NOTICE 42P06: schema "lib" already exists, skipping
--> CREATE SCHEMA
CREATE SCHEMA pg_mine;
--> ERROR 42939: unacceptable schema name "pg_mine"
--> DETAIL: The prefix "pg_" is reserved for system schemas.
CREATE SCHEMA shop CREATE VIEW cheap AS SELECT * FROM items WHERE price < 5 CREATE TABLE items (id serial PRIMARY KEY, price int DEFAULT 1) CREATE INDEX ON items (price);
--> CREATE SCHEMA
SET search_path = shop, public;
--> SET
INSERT INTO items DEFAULT VALUES; CREATE TABLE public.outside (item int REFERENCES items); CREATE TABLE inside (a int);
--> INSERT 0 1
--> CREATE TABLE
--> CREATE TABLE
RESET search_path;
--> RESET
SELECT * FROM shop.cheap;
--> id:int4 | price:int4
--> 1 | 1
--> SELECT 1
DROP SCHEMA shop;
--> ERROR 2BP01: cannot drop schema shop because other objects depend on it
--> DETAIL: "table shop.items depends on schema shop\nconstraint outside_item_fkey on table outside depends on table shop.items\nview shop.cheap depends on schema shop\ntable shop.inside depends on schema shop"
DROP SCHEMA shop CASCADE;
--> NOTICE 00000: drop cascades to 4 other objects
--> DETAIL: "drop cascades to table shop.items\ndrop cascades to constraint outside_item_fkey on table outside\ndrop cascades to view shop.cheap\ndrop cascades to table shop.inside"
--> DROP SCHEMA
DROP SCHEMA shop;
--> ERROR 3F000: schema "shop" does not exist
DROP SCHEMA IF EXISTS shop, lib;
--> NOTICE 00000: schema "shop" does not exist, skipping
--> DROP SCHEMA
DROP SCHEMA public CASCADE;
--> NOTICE 00000: drop cascades to 6 other objects
--> DETAIL: "drop cascades to sequence s\ndrop cascades to sequence small\ndrop cascades to sequence wheel\ndrop cascades to sequence edge\ndrop cascades to view upto\ndrop cascades to table outside"
--> DROP SCHEMA
CREATE TABLE t (a int);
--> ERROR 3F000: no schema has been selected to create in (at 14)
CREATE SCHEMA public; CREATE TABLE t (a int);
--> CREATE SCHEMA
--> CREATE TABLE
