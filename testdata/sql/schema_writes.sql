-- INSERT, UPDATE and DELETE.
\messages on
CREATE TABLE t (id int PRIMARY KEY, name varchar(5) NOT NULL DEFAULT 'none', n int CHECK (n >= 0), code text UNIQUE);
--> CREATE TABLE
INSERT INTO t VALUES (1, 'a', 1, 'x'), (2, DEFAULT, NULL, NULL), (3, 'c', 3, NULL) RETURNING *, id * 2 AS twice;
--> id:int4 | name:varchar | n:int4 | code:text | twice:int4
--> 1 | a | 1 | x | 2
--> 2 | none | NULL | NULL | 4
--> 3 | c | 3 | NULL | 6
--> INSERT 0 3
INSERT INTO t VALUES (4);
--> INSERT 0 1
INSERT INTO t AS alias (n, id) SELECT n + 10, id + 10 FROM t WHERE n > 0 RETURNING alias.id;
--> id:int4
--> 11
--> 13
--> INSERT 0 2
INSERT INTO t VALUES (1);
--> ERROR 23505: duplicate key value violates unique constraint "t_pkey"
--> DETAIL: Key (id)=(1) already exists.
INSERT INTO t VALUES (5), (5);
--> ERROR 23505: duplicate key value violates unique constraint "t_pkey"
--> DETAIL: Key (id)=(5) already exists.
INSERT INTO t VALUES (5, NULL);
--> ERROR 23502: null value in column "name" of relation "t" violates not-null constraint
--> DETAIL: Failing row contains (5, null, null, null).
INSERT INTO t VALUES (NULL);
--> ERROR 23502: null value in column "id" of relation "t" violates not-null constraint
--> DETAIL: Failing row contains (null, none, null, null).
INSERT INTO t VALUES (5, 'e', -1, repeat('long', 30));
--> ERROR 23514: new row for relation "t" violates check constraint "t_n_check"
--> DETAIL: Failing row contains (5, e, -1, longlonglonglonglonglonglonglonglonglonglonglonglonglonglonglong...).
INSERT INTO t VALUES (5, 'e', 1, 'x');
--> ERROR 23505: duplicate key value violates unique constraint "t_code_key"
--> DETAIL: Key (code)=(x) already exists.
INSERT INTO t VALUES (5, 'too long');
--> ERROR 22001: value too long for type character varying(5)
INSERT INTO t VALUES (5, 'e', 1, 'y', 0);
--> ERROR 42601: INSERT has more expressions than target columns (at 39)
INSERT INTO t (id, n) VALUES (5);
--> ERROR 42601: INSERT has more target columns than expressions (at 20)
INSERT INTO t (id, id) VALUES (5, 5);
--> ERROR 42701: column "id" specified more than once (at 20)
INSERT INTO t (nope) VALUES (5);
--> ERROR 42703: column "nope" of relation "t" does not exist (at 16)
INSERT INTO t (id) VALUES (true);
--> ERROR 42804: column "id" is of type integer but expression is of type boolean (at 28)
INSERT INTO missing VALUES (5);
--> ERROR 42P01: relation "missing" does not exist (at 13)
INSERT INTO t_pkey VALUES (5);
--> ERROR 42809: "t_pkey" is an index (at 13)
SELECT * FROM t;
--> id:int4 | name:varchar | n:int4 | code:text
--> 1 | a | 1 | x
--> 11 | none | 11 | NULL
--> 13 | none | 13 | NULL
--> 2 | none | NULL | NULL
--> 3 | c | 3 | NULL
--> 4 | none | NULL | NULL
--> SELECT 6

UPDATE t SET n = n + 1, name = DEFAULT WHERE id < 3 RETURNING *;
--> id:int4 | name:varchar | n:int4 | code:text
--> 1 | none | 2 | x
--> 2 | none | NULL | NULL
--> UPDATE 2
UPDATE t SET (name, n) = ('p', 9) WHERE id = 3;
--> UPDATE 1
UPDATE t SET (name, n) = (SELECT 'q', max(id) FROM t) WHERE id = 4 RETURNING name, n;
--> name:varchar | n:int4
--> q | 13
--> UPDATE 1
UPDATE t SET n = 0 WHERE false;
--> UPDATE 0
UPDATE t SET n = 1, n = 2;
--> ERROR 42601: multiple assignments to same column "n"
UPDATE t SET nope = 1;
--> ERROR 42703: column "nope" of relation "t" does not exist (at 14)
UPDATE t SET n = -1 WHERE id = 1;
--> ERROR 23514: new row for relation "t" violates check constraint "t_n_check"
--> DETAIL: Failing row contains (1, none, -1, x).
UPDATE t SET name = NULL WHERE id = 1;
--> ERROR 23502: null value in column "name" of relation "t" violates not-null constraint
--> DETAIL: Failing row contains (1, null, 2, x).
UPDATE t SET id = 2 WHERE id = 1;
--> ERROR 23505: duplicate key value violates unique constraint "t_pkey"
--> DETAIL: Key (id)=(2) already exists.
UPDATE t SET code = 'x' WHERE id = 2;
--> ERROR 23505: duplicate key value violates unique constraint "t_code_key"
--> DETAIL: Key (code)=(x) already exists.
-- A changed key moves the row and its index entries, once.
UPDATE t SET id = id + 100;
--> UPDATE 6
SELECT id FROM t WHERE code = 'x';
--> id:int4
--> 101
--> SELECT 1
UPDATE t SET code = 'y' WHERE code = 'x';
--> UPDATE 1
INSERT INTO t (id, code) VALUES (1, 'x');
--> INSERT 0 1
SELECT * FROM t;
--> id:int4 | name:varchar | n:int4 | code:text
--> 1 | none | NULL | x
--> 101 | none | 2 | y
--> 102 | none | NULL | NULL
--> 103 | p | 9 | NULL
--> 104 | q | 13 | NULL
--> 111 | none | 11 | NULL
--> 113 | none | 13 | NULL
--> SELECT 7

-- A row that matches twice changes once.
CREATE TABLE s (id int, delta int);
--> CREATE TABLE
INSERT INTO s VALUES (101, 5), (101, 5), (103, 1), (999, 1);
--> INSERT 0 4
UPDATE t SET n = t.n + s.delta FROM s WHERE s.id = t.id RETURNING t.id, t.n, s.delta;
--> id:int4 | n:int4 | delta:int4
--> 101 | 7 | 5
--> 103 | 10 | 1
--> UPDATE 2
DELETE FROM t USING s WHERE s.id = t.id RETURNING *;
--> id:int4 | name:varchar | n:int4 | code:text | id:int4 | delta:int4
--> 101 | none | 7 | y | 101 | 5
--> 103 | p | 10 | NULL | 103 | 1
--> DELETE 2
DELETE FROM s WHERE id = 101;
--> DELETE 2
UPDATE s SET delta = (SELECT sum(delta) FROM s);
--> UPDATE 2
INSERT INTO s SELECT * FROM s;
--> INSERT 0 2
SELECT * FROM s;
--> id:int4 | delta:int4
--> 103 | 2
--> 103 | 2
--> 999 | 2
--> 999 | 2
--> SELECT 4
DELETE FROM t;
--> DELETE 5

-- ON CONFLICT.
INSERT INTO t VALUES (1, 'a', 1, 'x'), (2, 'b', 2, 'y');
--> INSERT 0 2
INSERT INTO t VALUES (1, 'z', 0, 'z'), (3, 'c', 3, 'x'), (4, 'd', 4, NULL), (4, 'e', 5, NULL) ON CONFLICT DO NOTHING RETURNING id, name;
--> id:int4 | name:varchar
--> 4 | d
--> INSERT 0 1
INSERT INTO t VALUES (3, 'c', 3, 'x') ON CONFLICT (id) DO NOTHING;
--> ERROR 23505: duplicate key value violates unique constraint "t_code_key"
--> DETAIL: Key (code)=(x) already exists.
INSERT INTO t VALUES (1, 'c', 3, 'y') ON CONFLICT (code) DO NOTHING;
--> INSERT 0 0
INSERT INTO t VALUES (1, 'n', 10), (5, 'e', 5) ON CONFLICT (id) DO UPDATE SET n = t.n + excluded.n, name = excluded.name RETURNING *;
--> id:int4 | name:varchar | n:int4 | code:text
--> 1 | n | 11 | x
--> 5 | e | 5 | NULL
--> INSERT 0 2
INSERT INTO t AS old VALUES (9, 'n', 1, 'y') ON CONFLICT ON CONSTRAINT t_code_key DO UPDATE SET id = excluded.id WHERE old.n = 2 RETURNING *;
--> id:int4 | name:varchar | n:int4 | code:text
--> 9 | b | 2 | y
--> INSERT 0 1
INSERT INTO t VALUES (1) ON CONFLICT (id) DO UPDATE SET n = 0 WHERE t.n < 0 RETURNING *;
--> id:int4 | name:varchar | n:int4 | code:text
--> INSERT 0 0
INSERT INTO t VALUES (1), (1) ON CONFLICT (id) DO UPDATE SET n = 0;
--> ERROR 21000: ON CONFLICT DO UPDATE command cannot affect row a second time
INSERT INTO t VALUES (7), (7) ON CONFLICT (id) DO UPDATE SET n = 0;
--> ERROR 21000: ON CONFLICT DO UPDATE command cannot affect row a second time
INSERT INTO t VALUES (1) ON CONFLICT (id) DO UPDATE SET n = n + 1;
--> ERROR 42702: column reference "n" is ambiguous (at 61)
INSERT INTO t VALUES (1) ON CONFLICT (id) DO UPDATE SET code = 'y';
--> ERROR 23505: duplicate key value violates unique constraint "t_code_key"
--> DETAIL: Key (code)=(y) already exists.
INSERT INTO t VALUES (1, 'a', -1) ON CONFLICT DO NOTHING;
--> ERROR 23514: new row for relation "t" violates check constraint "t_n_check"
--> DETAIL: Failing row contains (1, a, -1, null).
INSERT INTO t VALUES (1) ON CONFLICT DO UPDATE SET n = 0;
--> ERROR 42601: ON CONFLICT DO UPDATE requires inference specification or constraint name (at 26)
INSERT INTO t VALUES (1) ON CONFLICT (n) DO NOTHING;
--> ERROR 42P10: there is no unique or exclusion constraint matching the ON CONFLICT specification
INSERT INTO t VALUES (1) ON CONFLICT (nope) DO NOTHING;
--> ERROR 42703: column "nope" does not exist (at 38)
INSERT INTO t VALUES (1) ON CONFLICT ON CONSTRAINT t_n_check DO NOTHING;
--> ERROR 42809: constraint in ON CONFLICT clause has no associated index
INSERT INTO t VALUES (1) ON CONFLICT ON CONSTRAINT nope DO NOTHING;
--> ERROR 42704: constraint "nope" for table "t" does not exist
SELECT * FROM t;
--> id:int4 | name:varchar | n:int4 | code:text
--> 1 | n | 11 | x
--> 4 | d | 4 | NULL
--> 5 | e | 5 | NULL
--> 9 | b | 2 | y
--> SELECT 4

-- Writes in WITH all see the state before the statement, and each runs once, read or not.
WITH moved AS (DELETE FROM t WHERE id > 4 RETURNING id, n) INSERT INTO s SELECT * FROM moved RETURNING *;
--> id:int4 | delta:int4
--> 5 | 5
--> 9 | 2
--> INSERT 0 2
WITH unread AS (UPDATE t SET n = 0) SELECT sum(n) FROM t;
--> sum:int8
--> 15
--> SELECT 1
WITH added AS (INSERT INTO t VALUES (8) RETURNING id) SELECT * FROM added a, added b LIMIT 0;
--> id:int4 | id:int4
--> SELECT 0
WITH first AS (UPDATE t SET n = 1 WHERE id = 1 RETURNING id) UPDATE t SET n = 2 WHERE id IN (SELECT id FROM first);
--> UPDATE 0
SELECT * FROM t;
--> id:int4 | name:varchar | n:int4 | code:text
--> 1 | n | 1 | x
--> 4 | d | 0 | NULL
--> 8 | none | NULL | NULL
--> SELECT 3

-- Equal values are one key, however they are spelled, and NULLs are never equal.
CREATE TABLE keys (n numeric PRIMARY KEY, f float8 UNIQUE, c char(4) UNIQUE, a int, b int, UNIQUE (a, b));
--> CREATE TABLE
INSERT INTO keys VALUES (1.0, 0, 'a', 1, NULL), (2, 'NaN', NULL, 1, NULL);
--> INSERT 0 2
INSERT INTO keys (n) VALUES (1.00);
--> ERROR 23505: duplicate key value violates unique constraint "keys_pkey"
--> DETAIL: Key (n)=(1.00) already exists.
INSERT INTO keys (n, f) VALUES (3, '-0');
--> ERROR 23505: duplicate key value violates unique constraint "keys_f_key"
--> DETAIL: Key (f)=(-0) already exists.
INSERT INTO keys (n, c) VALUES (3, 'a ');
--> ERROR 23505: duplicate key value violates unique constraint "keys_c_key"
--> DETAIL: Key (c)=(a   ) already exists.
UPDATE keys SET b = 2;
--> ERROR 23505: duplicate key value violates unique constraint "keys_a_b_key"
--> DETAIL: Key (a, b)=(1, 2) already exists.
UPDATE keys SET n = 1.000 WHERE n = 1 RETURNING n;
--> n:numeric
--> 1.000
--> UPDATE 1
SELECT * FROM keys;
--> n:numeric | f:float8 | c:bpchar | a:int4 | b:int4
--> 1.000 | 0 | "a   " | 1 | NULL
--> 2 | NaN | NULL | 1 | NULL
--> SELECT 2

-- Identity and generated columns.
CREATE TABLE g (a int GENERATED ALWAYS AS IDENTITY, b bigint GENERATED BY DEFAULT AS IDENTITY (START 10 INCREMENT 5), v int, w int GENERATED ALWAYS AS (v * 2) STORED);
--> CREATE TABLE
INSERT INTO g (v) VALUES (1), (2) RETURNING *;
--> a:int4 | b:int8 | v:int4 | w:int4
--> 1 | 10 | 1 | 2
--> 2 | 15 | 2 | 4
--> INSERT 0 2
INSERT INTO g VALUES (DEFAULT, 1, 3, DEFAULT), (DEFAULT, DEFAULT, 4, DEFAULT) RETURNING *;
--> a:int4 | b:int8 | v:int4 | w:int4
--> 3 | 1 | 3 | 6
--> 4 | 20 | 4 | 8
--> INSERT 0 2
INSERT INTO g (a) VALUES (9);
--> ERROR 428C9: cannot insert a non-DEFAULT value into column "a"
--> DETAIL: Column "a" is an identity column defined as GENERATED ALWAYS.
INSERT INTO g (w) VALUES (9);
--> ERROR 428C9: cannot insert a non-DEFAULT value into column "w"
--> DETAIL: Column "w" is a generated column.
INSERT INTO g (a, b) OVERRIDING SYSTEM VALUE VALUES (99, 99) RETURNING *;
--> a:int4 | b:int8 | v:int4 | w:int4
--> 99 | 99 | NULL | NULL
--> INSERT 0 1
INSERT INTO g (a, b) OVERRIDING USER VALUE VALUES (99, 99) RETURNING *;
--> a:int4 | b:int8 | v:int4 | w:int4
--> 5 | 25 | NULL | NULL
--> INSERT 0 1
UPDATE g SET a = 1;
--> ERROR 428C9: column "a" can only be updated to DEFAULT
--> DETAIL: Column "a" is an identity column defined as GENERATED ALWAYS.
UPDATE g SET w = 1;
--> ERROR 428C9: column "w" can only be updated to DEFAULT
--> DETAIL: Column "w" is a generated column.
UPDATE g SET a = DEFAULT, v = 50 WHERE v = 1 RETURNING *;
--> a:int4 | b:int8 | v:int4 | w:int4
--> 6 | 10 | 50 | 100
--> UPDATE 1
CREATE TABLE bad (a text GENERATED ALWAYS AS IDENTITY);
--> ERROR 22023: identity column type must be smallint, integer, or bigint
CREATE TABLE bad (a float8 GENERATED ALWAYS AS (random()) STORED);
--> ERROR 42P17: generation expression is not immutable
CREATE TABLE bad (a int DEFAULT 1 GENERATED ALWAYS AS IDENTITY);
--> ERROR 42601: both default and identity specified for column "a" of table "bad" (at 35)
