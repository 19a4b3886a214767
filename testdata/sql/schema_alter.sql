-- ALTER TABLE and indexes.
\messages on
CREATE TABLE t (id int, name text);
--> CREATE TABLE
INSERT INTO t VALUES (2, 'b'), (1, 'a'), (1, NULL);
--> INSERT 0 3
ALTER TABLE missing ADD a int;
--> ERROR 42P01: relation "missing" does not exist
ALTER TABLE IF EXISTS missing ADD a int;
--> NOTICE 00000: relation "missing" does not exist, skipping
--> ALTER TABLE
ALTER TABLE t ADD name int;
--> ERROR 42701: column "name" of relation "t" already exists
ALTER TABLE t ADD IF NOT EXISTS name int;
--> NOTICE 42701: column "name" of relation "t" already exists, skipping
--> ALTER TABLE
ALTER TABLE t ADD a int NOT NULL;
--> ERROR 23502: column "a" of relation "t" contains null values
ALTER TABLE t ADD a int DEFAULT 1 CHECK (a > 1);
--> ERROR 23514: check constraint "t_a_check" of relation "t" is violated by some row
ALTER TABLE t ADD a int DEFAULT 1 UNIQUE;
--> ERROR 23505: could not create unique index "t_a_key"
--> DETAIL: Key (a)=(1) is duplicated.
ALTER TABLE t ADD a int DEFAULT 7 NOT NULL, ADD b text DEFAULT '', ADD s serial, ADD g int GENERATED ALWAYS AS (id + a) STORED;
--> ALTER TABLE
ALTER TABLE t ALTER a SET DEFAULT 8, ALTER b DROP DEFAULT;
--> ALTER TABLE
INSERT INTO t (id, name) VALUES (3, 'c');
--> INSERT 0 1
SELECT * FROM t;
--> id:int4 | name:text | a:int4 | b:text | s:int4 | g:int4
--> 1 | NULL | 7 | "" | 3 | 8
--> 1 | a | 7 | "" | 2 | 8
--> 2 | b | 7 | "" | 1 | 9
--> 3 | c | 8 | NULL | 4 | 11
--> SELECT 4
ALTER TABLE t ALTER name SET NOT NULL;
--> ERROR 23502: column "name" of relation "t" contains null values
ALTER TABLE t ALTER nope SET NOT NULL;
--> ERROR 42703: column "nope" of relation "t" does not exist
ALTER TABLE t ALTER g SET DEFAULT 1;
--> ERROR 42601: column "g" of relation "t" is a generated column

-- A primary key on a filled table.
ALTER TABLE t ADD PRIMARY KEY (id);
--> ERROR 23505: could not create unique index "t_pkey"
--> DETAIL: Key (id)=(1) is duplicated.
ALTER TABLE t ADD PRIMARY KEY (name);
--> ERROR 23502: column "name" of relation "t" contains null values
ALTER TABLE t ADD PRIMARY KEY (nope);
--> ERROR 42703: column "nope" of relation "t" does not exist
DELETE FROM t WHERE name IS NULL;
--> DELETE 1
CREATE UNIQUE INDEX by_name ON t (name DESC);
--> CREATE INDEX
ALTER TABLE ONLY t ADD CONSTRAINT t_key PRIMARY KEY (id);
--> ALTER TABLE
ALTER TABLE t ADD PRIMARY KEY (s);
--> ERROR 42P16: multiple primary keys for table "t" are not allowed
ALTER TABLE t ALTER id DROP NOT NULL;
--> ERROR 42P16: column "id" is in a primary key
INSERT INTO t (id) VALUES (1);
--> ERROR 23505: duplicate key value violates unique constraint "t_key"
--> DETAIL: Key (id)=(1) already exists.
INSERT INTO t (id, name) VALUES (4, 'a');
--> ERROR 23505: duplicate key value violates unique constraint "by_name"
--> DETAIL: Key (name)=(a) already exists.
SELECT * FROM t WHERE id = 2;
--> id:int4 | name:text | a:int4 | b:text | s:int4 | g:int4
--> 2 | b | 7 | "" | 1 | 9
--> SELECT 1
SELECT * FROM t WHERE name = 'a';
--> id:int4 | name:text | a:int4 | b:text | s:int4 | g:int4
--> 1 | a | 7 | "" | 2 | 8
--> SELECT 1
ALTER TABLE t ADD PRIMARY KEY (s), DROP CONSTRAINT t_key;
--> ALTER TABLE
INSERT INTO t (id, name) VALUES (1, 'd') RETURNING s;
--> s:int4
--> 7
--> INSERT 0 1
ALTER TABLE t DROP CONSTRAINT t_pkey;
--> ALTER TABLE
INSERT INTO t (id, s) VALUES (5, 1);
--> INSERT 0 1
SELECT id, name, s FROM t;
--> id:int4 | name:text | s:int4
--> 1 | a | 2
--> 1 | d | 7
--> 2 | b | 1
--> 3 | c | 4
--> 5 | NULL | 1
--> SELECT 5
ALTER TABLE t ADD CONSTRAINT name_key UNIQUE USING INDEX missing;
--> ERROR 42704: index "missing" does not exist (at 19)
CREATE UNIQUE INDEX by_pair ON t (id, s);
--> CREATE INDEX
ALTER TABLE t ADD CONSTRAINT pair_key PRIMARY KEY USING INDEX by_pair;
--> NOTICE 00000: ALTER TABLE / ADD CONSTRAINT USING INDEX will rename index "by_pair" to "pair_key"
--> ALTER TABLE
INSERT INTO t (id, s) VALUES (5, 1);
--> ERROR 23505: duplicate key value violates unique constraint "pair_key"
--> DETAIL: Key (id, s)=(5, 1) already exists.

-- Constraints.
ALTER TABLE t ADD CONSTRAINT small CHECK (t.id < 3);
--> ERROR 23514: check constraint "small" of relation "t" is violated by some row
ALTER TABLE t ADD CONSTRAINT small CHECK (t.id < 3) NOT VALID;
--> ALTER TABLE
ALTER TABLE t ADD CONSTRAINT small CHECK (true);
--> ERROR 42710: constraint "small" for relation "t" already exists
ALTER TABLE t VALIDATE CONSTRAINT small;
--> ERROR 23514: check constraint "small" of relation "t" is violated by some row
ALTER TABLE t RENAME id TO "Key"; ALTER TABLE t RENAME CONSTRAINT small TO tiny; ALTER TABLE t RENAME TO u;
--> ALTER TABLE
--> ALTER TABLE
--> ALTER TABLE
INSERT INTO u ("Key", s) VALUES (9, 9);
--> ERROR 23514: new row for relation "u" violates check constraint "tiny"
--> DETAIL: Failing row contains (9, null, 8, null, 9, 17).
INSERT INTO u ("Key", s) VALUES (0, 9) RETURNING g;
--> g:int4
--> 8
--> INSERT 0 1
ALTER TABLE u RENAME a TO b;
--> ERROR 42701: column "b" of relation "u" already exists
ALTER TABLE u RENAME nope TO x;
--> ERROR 42703: column "nope" does not exist
ALTER TABLE u RENAME TO by_name;
--> ERROR 42P07: relation "by_name" already exists
ALTER INDEX pair_key RENAME TO renamed_key;
--> ALTER INDEX
ALTER TABLE u DROP CONSTRAINT pair_key;
--> ERROR 42704: constraint "pair_key" of relation "u" does not exist
ALTER TABLE u DROP CONSTRAINT IF EXISTS pair_key;
--> NOTICE 00000: constraint "pair_key" of relation "u" does not exist, skipping
--> ALTER TABLE
DROP INDEX renamed_key;
--> ERROR 2BP01: cannot drop index renamed_key because constraint renamed_key on table u requires it

-- Dropping a column takes its indexes, constraints and sequence.
ALTER TABLE u DROP nope;
--> ERROR 42703: column "nope" of relation "u" does not exist
ALTER TABLE u DROP IF EXISTS nope;
--> NOTICE 00000: column "nope" of relation "u" does not exist, skipping
--> ALTER TABLE
ALTER TABLE u DROP a;
--> ERROR 2BP01: cannot drop column a of table u because other objects depend on it
--> DETAIL: column g of table u depends on column a of table u
ALTER TABLE u DROP a CASCADE, DROP s, DROP name, ADD name int;
--> NOTICE 00000: drop cascades to column g of table u
--> ALTER TABLE
SELECT * FROM u;
--> Key:int4 | b:text | name:int4
--> 0 | NULL | NULL
--> 1 | "" | NULL
--> 1 | NULL | NULL
--> 2 | "" | NULL
--> 3 | NULL | NULL
--> 5 | NULL | NULL
--> SELECT 6
SELECT relname FROM pg_class WHERE relnamespace = 'public'::regnamespace;
--> relname:name
--> u
--> SELECT 1
INSERT INTO u VALUES (1, 'x', 2) RETURNING *;
--> Key:int4 | b:text | name:int4
--> 1 | x | 2
--> INSERT 0 1

-- Types.
CREATE TABLE v (id int PRIMARY KEY, a text DEFAULT '5', b varchar(3) UNIQUE, n numeric CHECK (n > 0.2));
--> CREATE TABLE
INSERT INTO v VALUES (1, '10', 'abc', 0.4), (2, '20', 'abd', 2.5);
--> INSERT 0 2
ALTER TABLE v ALTER a TYPE int;
--> ERROR 42804: column "a" cannot be cast automatically to type integer
ALTER TABLE v ALTER a TYPE int USING a;
--> ERROR 42804: result of USING clause for column "a" cannot be cast automatically to type integer
ALTER TABLE v ALTER a TYPE int USING a::int;
--> ERROR 42804: default for column "a" cannot be cast automatically to type integer
ALTER TABLE v ALTER b TYPE varchar(2);
--> ERROR 22001: value too long for type character varying(2)
ALTER TABLE v ALTER b TYPE varchar(2) USING left(b, 2);
--> ERROR 23505: could not create unique index "v_b_key"
--> DETAIL: Key (b)=(ab) is duplicated.
ALTER TABLE v ALTER b TYPE int USING b::int;
--> ERROR 22P02: invalid input syntax for type integer: "abc"
ALTER TABLE v ALTER n TYPE int;
--> ERROR 23514: check constraint "v_n_check" of relation "v" is violated by some row
ALTER TABLE v ALTER n TYPE text;
--> ERROR 42883: operator does not exist: text > numeric
ALTER TABLE v ALTER id TYPE int USING NULL;
--> ERROR 23502: column "id" of relation "v" contains null values
ALTER TABLE v ALTER b TYPE varchar(9);
--> ALTER TABLE
ALTER TABLE v ALTER a DROP DEFAULT, ALTER a TYPE int USING a::int + id, ALTER id TYPE text USING 'k' || a, ALTER n TYPE numeric(4,2);
--> ALTER TABLE
INSERT INTO v VALUES ('k', 1, 'abcdefghi', 1);
--> INSERT 0 1
SELECT * FROM v;
--> id:text | a:int4 | b:varchar | n:numeric
--> k | 1 | abcdefghi | 1.00
--> k10 | 11 | abc | 0.40
--> k20 | 22 | abd | 2.50
--> SELECT 3
SELECT id FROM v WHERE b = 'abd';
--> id:text
--> k20
--> SELECT 1

-- Identity.
CREATE TABLE i (id int, v int);
--> CREATE TABLE
ALTER TABLE i ALTER id ADD GENERATED ALWAYS AS IDENTITY;
--> ERROR 55000: column "id" of relation "i" must be declared NOT NULL before identity can be added
ALTER TABLE i ALTER id SET NOT NULL, ALTER id ADD GENERATED ALWAYS AS IDENTITY (SEQUENCE NAME public.ids START WITH 3 INCREMENT BY 1 NO MINVALUE NO MAXVALUE CACHE 1);
--> ALTER TABLE
INSERT INTO i DEFAULT VALUES RETURNING id;
--> id:int4
--> 3
--> INSERT 0 1
ALTER TABLE i ALTER id SET GENERATED BY DEFAULT SET INCREMENT 10 RESTART 100;
--> ALTER TABLE
ALTER TABLE i ALTER id TYPE bigint;
--> ALTER TABLE
INSERT INTO i VALUES (1), (DEFAULT), (DEFAULT) RETURNING id;
--> id:int8
--> 1
--> 100
--> 110
--> INSERT 0 3
DROP SEQUENCE ids;
--> ERROR 2BP01: cannot drop sequence ids because column id of table i requires it
ALTER TABLE i ALTER v DROP IDENTITY;
--> ERROR 55000: column "v" of relation "i" is not an identity column
ALTER TABLE i ALTER id DROP IDENTITY;
--> ALTER TABLE
SELECT nextval('ids');
--> ERROR 42P01: relation "ids" does not exist (at 16)

-- Indexes.
CREATE UNIQUE INDEX ON i (v);
--> CREATE INDEX
UPDATE i SET v = 1;
--> ERROR 23505: duplicate key value violates unique constraint "i_v_idx"
--> DETAIL: Key (v)=(1) already exists.
CREATE UNIQUE INDEX IF NOT EXISTS i_v_idx ON i (id);
--> NOTICE 42P07: relation "i_v_idx" already exists, skipping
--> CREATE INDEX
CREATE INDEX i_v_idx ON i (id);
--> ERROR 42P07: relation "i_v_idx" already exists
CREATE INDEX ON i (nope);
--> ERROR 42703: column "nope" does not exist
CREATE INDEX ON i USING nope (v);
--> ERROR 42704: access method "nope" does not exist
DROP INDEX i_v_idx; UPDATE i SET v = 1;
--> DROP INDEX
--> UPDATE 4
CREATE UNIQUE INDEX ON i (v);
--> ERROR 23505: could not create unique index "i_v_idx"
--> DETAIL: Key (v)=(1) is duplicated.
CREATE INDEX like_b ON v USING btree (b varchar_pattern_ops) WITH (fillfactor = 90);
--> CREATE INDEX
ALTER TABLE i SET (fillfactor = 70, autovacuum_enabled = off); ALTER TABLE i RESET (fillfactor);
--> ALTER TABLE
--> ALTER TABLE
SELECT reloptions FROM pg_class WHERE oid = 'i'::regclass;
--> reloptions:_text
--> {autovacuum_enabled=off}
--> SELECT 1

COMMENT ON TABLE v IS 'table'; COMMENT ON COLUMN public.v.a IS 'column'; COMMENT ON INDEX like_b IS 'index'; COMMENT ON CONSTRAINT v_pkey ON v IS 'key';
--> COMMENT
--> COMMENT
--> COMMENT
--> COMMENT
COMMENT ON INDEX like_b IS NULL;
--> COMMENT
COMMENT ON COLUMN v.nope IS 'x';
--> ERROR 42703: column "nope" of relation "v" does not exist
COMMENT ON VIEW v IS 'x';
--> ERROR 42809: "v" is not a view
SELECT description FROM pg_description WHERE objoid >= 16384;
--> description:text
--> column
--> key
--> table
--> SELECT 3
