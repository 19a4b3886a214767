-- Less common forms of DDL and writes.
CREATE TABLE "Odd ""name""" ("select" int PRIMARY KEY, "it's" text DEFAULT E'a\\b' CHECK ("it's" <> $$x$$), "check" int DEFAULT 3, "é" serial);
--> CREATE TABLE
INSERT INTO "Odd ""name""" ("select") VALUES (1) RETURNING *;
--> select:int4 | it's:text | check:int4 | é:int4
--> 1 | a\b | 3 | 1
--> INSERT 0 1
ALTER TABLE "Odd ""name""" RENAME "it's" TO "a'; b";
--> ALTER TABLE
ALTER TABLE "Odd ""name""" RENAME TO "back\slash"; ALTER SEQUENCE "Odd ""name""_é_seq" RENAME TO "s\'q";
--> ALTER TABLE
--> ALTER SEQUENCE
INSERT INTO "back\slash" VALUES (2, 'x');
--> ERROR 23514
INSERT INTO "back\slash" VALUES (2) RETURNING *;
--> select:int4 | a'; b:text | check:int4 | é:int4
--> 2 | a\b | 3 | 3
--> INSERT 0 1

CREATE TABLE forms (
  a timestamp(0) DEFAULT current_timestamp(0), b text DEFAULT current_user, c int DEFAULT +1, d text DEFAULT ('a') || ('b'),
  e varchar(2) DEFAULT 'long', f uuid DEFAULT gen_random_uuid(), g numeric(3,1) DEFAULT 1.26, h int[] DEFAULT '{1,2}', i jsonb DEFAULT '{"b":1, "a":2}',
  j text DEFAULT COALESCE(NULL, 'j'), k int DEFAULT extract(year FROM date '2020-02-02'), l timestamptz DEFAULT (now() AT TIME ZONE 'utc'),
  m text DEFAULT 'two'
     'lines', n bool DEFAULT false NOT NULL, o char(2) DEFAULT 'o', p interval hour DEFAULT '5', q text DEFAULT trim(' q '), r int DEFAULT (ARRAY[7, 8])[2],
  CHECK (NOT (c IS NULL) AND c BETWEEN 0 AND 5), CHECK ((c) IN (1, 2)), CHECK (CAST(c AS text) LIKE '_'), CHECK (forms.c = ANY (h)), CHECK (public.forms.c > 0)
);
--> CREATE TABLE
INSERT INTO forms DEFAULT VALUES;
--> ERROR 22001
INSERT INTO forms (e) VALUES ('ok') RETURNING b, c, d, g, h, i, j, k, m, n, o, p, q, r;
--> b:text | c:int4 | d:text | g:numeric | h:_int4 | i:jsonb | j:text | k:int4 | m:text | n:bool | o:bpchar | p:interval | q:text | r:int4
--> glassdb | 1 | ab | 1.3 | {1,2} | {"a": 2, "b": 1} | j | 2020 | twolines | f | "o " | 05:00:00 | q | 8
--> INSERT 0 1
ALTER TABLE forms RENAME c TO z; ALTER TABLE forms RENAME TO shapes;
--> ALTER TABLE
--> ALTER TABLE
UPDATE shapes SET z = 3;
--> ERROR 23514
UPDATE shapes SET z = 2, h[3] = 9 RETURNING h;
--> h:_int4
--> {1,2,9}
--> UPDATE 1
UPDATE shapes SET (z, d) = (DEFAULT, 'x'), (j) = ROW('y') WHERE false;
--> UPDATE 0
UPDATE shapes AS s SET d = s.j WHERE s.z = 2 RETURNING s.d, tableoid::regclass;
--> d:text | tableoid:2205
--> j | shapes
--> UPDATE 1
UPDATE shapes s SET s.d = 'x';
--> ERROR 42703
DELETE FROM ONLY shapes s WHERE shapes.z = 2;
--> ERROR 42P01

CREATE TABLE t (id serial PRIMARY KEY, v int);
--> CREATE TABLE
INSERT INTO t (v) SELECT g FROM generate_series(1, 3) g ORDER BY g DESC RETURNING *;
--> id:int4 | v:int4
--> 1 | 3
--> 2 | 2
--> 3 | 1
--> INSERT 0 3
INSERT INTO t (v) VALUES (1), (2) LIMIT 1 RETURNING *;
--> id:int4 | v:int4
--> 4 | 1
--> INSERT 0 1
INSERT INTO t (v) VALUES (DEFAULT), (1) LIMIT 1;
--> ERROR 42601
INSERT INTO t (v) VALUES (1), (1, 2);
--> ERROR 42601
INSERT INTO t (v) SELECT '7' RETURNING v;
--> v:int4
--> 7
--> INSERT 0 1
INSERT INTO t (v) SELECT 1 UNION SELECT 1;
--> INSERT 0 1
INSERT INTO t (v) VALUES ((SELECT count(*) FROM t)), ((SELECT count(*) FROM t)) RETURNING v;
--> v:int4
--> 6
--> 6
--> INSERT 0 2
INSERT INTO t (v) VALUES (1) RETURNING (SELECT count(*) FROM t), t::text, currval('t_id_seq');
--> count:int8 | t:text | currval:int8
--> 8 | (9,1) | 9
--> INSERT 0 1
INSERT INTO t (v) VALUES (1) RETURNING sum(v);
--> ERROR 42803
INSERT INTO t (v) VALUES (generate_series(1, 2));
--> INSERT 0 2
INSERT INTO t VALUES (1, 5) ON CONFLICT (id) DO UPDATE SET (v) = ROW(excluded.v) RETURNING excluded.v;
--> ERROR 42P01
INSERT INTO t VALUES (1, 5) ON CONFLICT (id) WHERE v > 0 DO UPDATE SET v = (SELECT max(v) FROM t) + excluded.v RETURNING v;
--> v:int4
--> 12
--> INSERT 0 1
INSERT INTO t VALUES (1, 5) ON CONFLICT (id) DO UPDATE SET t.v = 1;
--> ERROR 42703
INSERT INTO t VALUES (1, 5) ON CONFLICT (id) DO UPDATE SET v = DEFAULT WHERE excluded IS DISTINCT FROM t RETURNING v;
--> v:int4
--> NULL
--> INSERT 0 1
WITH t AS (SELECT 100 AS id) INSERT INTO t SELECT id FROM t RETURNING id;
--> id:int4
--> 100
--> INSERT 0 1
UPDATE t SET v = count(*);
--> ERROR 42803
UPDATE t SET v = 1 FROM t WHERE false;
--> ERROR 42712
UPDATE t SET v = o.v FROM (VALUES (1, 50)) o (id, v) WHERE o.id = t.id RETURNING *;
--> id:int4 | v:int4 | id:int4 | v:int4
--> 1 | 50 | 1 | 50
--> UPDATE 1
UPDATE t SET v = 'x';
--> ERROR 22P02
DELETE FROM t WHERE v;
--> ERROR 42804
DELETE FROM t WHERE id IN (SELECT id FROM t ORDER BY id LIMIT 2 FOR UPDATE SKIP LOCKED) RETURNING id;
--> id:int4
--> 1
--> 2
--> DELETE 2
SELECT * FROM (WITH gone AS (DELETE FROM t RETURNING id) SELECT * FROM gone) s;
--> ERROR 0A000
WITH gone AS (DELETE FROM t) SELECT * FROM gone;
--> ERROR 0A000
EXPLAIN (COSTS OFF) DELETE FROM missing;
--> ERROR 42P01
CREATE TABLE archive AS WITH gone AS (DELETE FROM t WHERE id > 5 RETURNING *) SELECT * FROM gone;
--> SELECT 7
SELECT count(*) FROM t;
--> count:int8
--> 3
--> SELECT 1
PREPARE add(int) AS INSERT INTO t (v) VALUES ($1) RETURNING v; EXECUTE add(1);
--> PREPARE
--> v:int4
--> 1
--> INSERT 0 1
ALTER TABLE t ADD w int DEFAULT 4, ADD CHECK (v < 9); EXECUTE add(2);
--> ALTER TABLE
--> v:int4
--> 2
--> INSERT 0 1
EXECUTE add(10);
--> ERROR 23514
SELECT sum(w) FROM t;
--> sum:int8
--> 20
--> SELECT 1

-- A cursor keeps its rows, and its table, while it is open.
BEGIN; DECLARE c CURSOR FOR SELECT id FROM t ORDER BY id; DELETE FROM t; FETCH 1 FROM c;
--> BEGIN
--> DECLARE CURSOR
--> DELETE 5
--> id:int4
--> 3
--> FETCH 1
ROLLBACK;
--> ROLLBACK

CREATE TABLE self (id int PRIMARY KEY, other int REFERENCES self, a int, b int GENERATED ALWAYS AS (a + 1) STORED UNIQUE);
--> CREATE TABLE
INSERT INTO self VALUES (1, 2, 1), (2, 1, 2);
--> INSERT 0 2
UPDATE self SET a = 2 WHERE id = 1;
--> ERROR 23505
ALTER TABLE self ALTER id TYPE bigint, ALTER other TYPE smallint, ALTER b TYPE numeric;
--> ALTER TABLE
ALTER TABLE self ALTER a TYPE bigint;
--> ERROR 0A000
ALTER TABLE self ALTER b DROP EXPRESSION; UPDATE self SET b = 7 WHERE id = 1;
--> ALTER TABLE
--> UPDATE 1
DELETE FROM self WHERE id = 1;
--> ERROR 23503
TRUNCATE self;
--> TRUNCATE TABLE
ALTER TABLE self DROP id;
--> ERROR 2BP01
ALTER TABLE self DROP id CASCADE; INSERT INTO self VALUES (5) RETURNING *;
--> ALTER TABLE
--> other:int2 | a:int4 | b:numeric
--> 5 | NULL | NULL
--> INSERT 0 1
CREATE TABLE one (id int PRIMARY KEY, two int); CREATE TABLE two (id int PRIMARY KEY, one int REFERENCES one ON DELETE CASCADE);
--> CREATE TABLE
--> CREATE TABLE
ALTER TABLE one ADD FOREIGN KEY (two) REFERENCES two ON DELETE CASCADE DEFERRABLE;
--> ALTER TABLE
BEGIN; SET CONSTRAINTS ALL DEFERRED; INSERT INTO one VALUES (1, 1); INSERT INTO two VALUES (1, 1); COMMIT;
--> BEGIN
--> SET CONSTRAINTS
--> INSERT 0 1
--> INSERT 0 1
--> COMMIT
INSERT INTO one VALUES (2, 2);
--> ERROR 23503
DELETE FROM one; SELECT count(*) FROM two;
--> DELETE 1
--> count:int8
--> 0
--> SELECT 1
ALTER TABLE two ADD third int DEFAULT 3 REFERENCES one, ADD fourth bigserial UNIQUE, ADD fifth int GENERATED ALWAYS AS IDENTITY;
--> ALTER TABLE
DROP TABLE one, two;
--> DROP TABLE

CREATE TABLE keyed (a bytea, b uuid, c date, d interval, e bool, f text[], g timestamptz, h float4, i char(3), PRIMARY KEY (a, b, c, d, e, f, g, h, i));
--> CREATE TABLE
INSERT INTO keyed VALUES ('\x0000', '00000000-0000-0000-0000-000000000001', 'infinity', '1 mon', false, '{"",NULL}', '-infinity', '-0', '') RETURNING *;
--> a:bytea | b:uuid | c:date | d:interval | e:bool | f:_text | g:timestamptz | h:float4 | i:bpchar
--> \x0000 | 00000000-0000-0000-0000-000000000001 | infinity | 1 mon | f | {"",NULL} | -infinity | -0 | "   "
--> INSERT 0 1
INSERT INTO keyed SELECT a, b, c, '30 days', e, f, g, 0, i FROM keyed;
--> ERROR 23505
UPDATE keyed SET d = '720 hours', h = 0; SELECT * FROM keyed;
--> UPDATE 1
--> a:bytea | b:uuid | c:date | d:interval | e:bool | f:_text | g:timestamptz | h:float4 | i:bpchar
--> \x0000 | 00000000-0000-0000-0000-000000000001 | infinity | 720:00:00 | f | {"",NULL} | -infinity | 0 | "   "
--> SELECT 1
CREATE TABLE wide (k text PRIMARY KEY, v text); INSERT INTO wide VALUES ('', '');
--> CREATE TABLE
--> INSERT 0 1
SELECT k = '' AS k, v = '' AS v FROM wide;
--> k:bool | v:bool
--> t | t
--> SELECT 1

CREATE VIEW plain AS SELECT id, v FROM t;
--> CREATE VIEW
ALTER VIEW plain RENAME TO simple; ALTER TABLE simple OWNER TO CURRENT_USER; COMMENT ON COLUMN simple.v IS 'v';
--> ALTER VIEW
--> ALTER TABLE
--> COMMENT
ALTER SEQUENCE simple RESTART;
--> ERROR 42809
ALTER VIEW t RENAME TO x;
--> ERROR 42809
ALTER INDEX t SET (fillfactor = 50);
--> ERROR 42809
ALTER SEQUENCE IF EXISTS missing RESTART;
--> ALTER SEQUENCE
ALTER TABLE t_id_seq OWNER TO CURRENT_USER;
--> ALTER TABLE
ALTER TABLE t ALTER v SET STATISTICS 100, ALTER v SET STORAGE PLAIN, REPLICA IDENTITY FULL;
--> ALTER TABLE
ALTER TABLE t CLUSTER ON t_pkey;
--> ALTER TABLE
CREATE INDEX CONCURRENTLY by_v ON t (v);
--> CREATE INDEX
BEGIN; CREATE INDEX CONCURRENTLY again ON t (v);
--> BEGIN
--> ERROR 25001
ROLLBACK;
--> ROLLBACK
DROP INDEX CONCURRENTLY IF EXISTS by_v;
--> DROP INDEX
REINDEX TABLE t;
--> REINDEX
CREATE UNLOGGED TABLE fast (a int) WITHOUT OIDS;
--> CREATE TABLE
CREATE TABLE glassdb.public.full_name (a int);
--> CREATE TABLE
CREATE TABLE other.public.full_name (a int);
--> ERROR 0A000
CREATE TABLE typed AS SELECT NULL AS n, 'x' AS s, 1.5 AS d, ARRAY[1] AS a, 'a'::varchar(3) AS v, 1::oid AS o, 'pg_class'::regclass AS r;
--> SELECT 1
SELECT * FROM typed;
--> n:text | s:text | d:numeric | a:_int4 | v:varchar | o:oid | r:2205
--> NULL | x | 1.5 | {1} | a | 1 | pg_class
--> SELECT 1
CREATE TABLE bad AS SELECT ROW(1, 2) AS r;
--> ERROR 42P16
CREATE TABLE from_values (a, b) AS VALUES (1, 'a'), (2, 'b');
--> SELECT 2
CREATE TABLE from_table AS TABLE from_values;
--> SELECT 2
CREATE TABLE like_view (LIKE simple); SELECT * FROM like_view;
--> CREATE TABLE
--> id:int4 | v:int4
--> SELECT 0
CREATE VIEW counter AS SELECT nextval('t_id_seq') > 0 AS moved; ALTER SEQUENCE t_id_seq RENAME TO numbers; SELECT * FROM counter;
--> CREATE VIEW
--> ALTER SEQUENCE
--> moved:bool
--> t
--> SELECT 1
DROP TABLE t CASCADE;
--> DROP TABLE
SELECT * FROM counter;
--> ERROR 42P01
SET timezone = 'Asia/Tokyo'; CREATE VIEW since AS SELECT timestamptz '2020-01-01 00:00+00' >= '2020-01-01 09:00' AS reached; SET timezone = 'UTC';
--> SET
--> CREATE VIEW
--> SET
SELECT * FROM since;
--> reached:bool
--> t
--> SELECT 1
