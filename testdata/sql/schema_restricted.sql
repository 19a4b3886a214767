-- append_only and signed_only, and every way that might get round them. The proxy signs, so it is tested apart.
\skip postgres proxy
\messages on
CREATE SCHEMA books;
--> CREATE SCHEMA
CREATE TABLE parent (id int PRIMARY KEY); INSERT INTO parent VALUES (1), (2), (3);
--> CREATE TABLE
--> INSERT 0 3
CREATE TABLE books.log (
  id int PRIMARY KEY, note varchar(9), parent int REFERENCES parent ON DELETE CASCADE ON UPDATE SET NULL
) WITH (append_only = true);
--> CREATE TABLE
INSERT INTO books.log VALUES (1, 'first', 1);
--> INSERT 0 1
INSERT INTO books.log VALUES (1, 'again'), (2, 'second') ON CONFLICT DO NOTHING;
--> INSERT 0 1
UPDATE books.log SET note = 'x';
--> ERROR 42501: cannot update append-only table "log"
UPDATE books.log SET note = 'x' WHERE false;
--> ERROR 42501: cannot update append-only table "log"
DELETE FROM books.log;
--> ERROR 42501: cannot delete from append-only table "log"
WITH hidden AS (DELETE FROM books.log) SELECT 1;
--> ERROR 42501: cannot delete from append-only table "log"
INSERT INTO books.log VALUES (1) ON CONFLICT (id) DO UPDATE SET note = 'x';
--> ERROR 42501: cannot update append-only table "log"
TRUNCATE books.log;
--> ERROR 42501: cannot truncate append-only table "log"
TRUNCATE parent CASCADE;
--> NOTICE 00000: truncate cascades to table "log"
--> ERROR 42501: cannot truncate append-only table "log"
DELETE FROM parent WHERE id = 1;
--> ERROR 42501: cannot delete from append-only table "log"
UPDATE parent SET id = 9 WHERE id = 1;
--> ERROR 42501: cannot update append-only table "log"
DELETE FROM parent WHERE id = 2;
--> DELETE 1
DROP TABLE books.log;
--> ERROR 42501: cannot drop append-only table "log"
DROP SCHEMA books CASCADE;
--> ERROR 42501: cannot drop append-only table "log"
CREATE ROLE keeper; ALTER TABLE books.log OWNER TO keeper;
--> CREATE ROLE
--> ALTER TABLE
DROP OWNED BY keeper;
--> ERROR 42501: cannot drop append-only table "log"
ALTER TABLE books.log SET (append_only = false);
--> ERROR 42501: cannot lift the restriction on append-only table "log"
ALTER TABLE books.log RESET (append_only);
--> ERROR 42501: cannot lift the restriction on append-only table "log"
ALTER TABLE books.log DROP note;
--> ERROR 42501: cannot drop a column of append-only table "log"
ALTER TABLE books.log ALTER note TYPE varchar(9) USING 'x';
--> ERROR 42501: cannot change a column's type in append-only table "log"
ALTER TABLE books.log DROP CONSTRAINT log_pkey;
--> ERROR 42501: cannot drop the primary key of append-only table "log"
ALTER TABLE books.log ADD dice float8 DEFAULT random();
--> ERROR 42501: cannot update append-only table "log"
ALTER TABLE books.log ADD n int DEFAULT 0; CREATE INDEX ON books.log (note); ALTER TABLE books.log SET (fillfactor = 50);
--> ALTER TABLE
--> CREATE INDEX
--> ALTER TABLE
ALTER TABLE books.log RENAME TO journal; ALTER TABLE books.journal SET SCHEMA public;
--> ALTER TABLE
--> ALTER TABLE
DELETE FROM journal;
--> ERROR 42501: cannot delete from append-only table "journal"
SELECT * FROM journal;
--> id:int4 | note:varchar | parent:int4 | n:int4
--> 1 | first | 1 | 0
--> 2 | second | NULL | 0
--> SELECT 2

-- A table can become append-only later, and take its primary key after its rows, as a dump gives them.
CREATE TABLE late (id int); INSERT INTO late VALUES (1), (2); ALTER TABLE late SET (append_only);
--> CREATE TABLE
--> INSERT 0 2
--> ALTER TABLE
ALTER TABLE ONLY late ADD CONSTRAINT late_pkey PRIMARY KEY (id); CREATE TABLE follower (id int REFERENCES late);
--> ALTER TABLE
--> CREATE TABLE
INSERT INTO late VALUES (1);
--> ERROR 23505: duplicate key value violates unique constraint "late_pkey"
--> DETAIL: Key (id)=(1) already exists.
INSERT INTO late VALUES (NULL);
--> ERROR 23502: null value in column "id" of relation "late" violates not-null constraint
--> DETAIL: Failing row contains (null).
INSERT INTO follower VALUES (3);
--> ERROR 23503: insert or update on table "follower" violates foreign key constraint "follower_id_fkey"
--> DETAIL: Key (id)=(3) is not present in table "late".
DELETE FROM late;
--> ERROR 42501: cannot delete from append-only table "late"
SELECT id, _op FROM history.late;
--> id:int4 | _op:text
--> 1 | insert
--> 2 | insert
--> SELECT 2

CREATE TABLE books.signed (id int PRIMARY KEY, note text, parent int REFERENCES parent ON DELETE CASCADE);
--> CREATE TABLE
INSERT INTO books.signed VALUES (1, 'first', 3); ALTER TABLE books.signed SET (signed_only = on);
--> INSERT 0 1
--> ALTER TABLE
INSERT INTO books.signed VALUES (2);
--> ERROR 42501: table "signed" takes only writes that a client's key has signed
COPY books.signed (id) FROM STDIN;
2
\.
--> ERROR 42501: table "signed" takes only writes that a client's key has signed
UPDATE books.signed SET note = 'x';
--> ERROR 42501: table "signed" takes only writes that a client's key has signed
DELETE FROM books.signed;
--> ERROR 42501: table "signed" takes only writes that a client's key has signed
DELETE FROM parent WHERE id = 3;
--> ERROR 42501: table "signed" takes only writes that a client's key has signed
TRUNCATE books.signed;
--> ERROR 42501: table "signed" takes only writes that a client's key has signed
DROP TABLE books.signed;
--> ERROR 42501: table "signed" takes only writes that a client's key has signed
DROP SCHEMA books CASCADE;
--> ERROR 42501: table "signed" takes only writes that a client's key has signed
ALTER TABLE books.signed RESET (signed_only);
--> ERROR 42501: table "signed" takes only writes that a client's key has signed
ALTER TABLE books.signed DROP note;
--> ERROR 42501: table "signed" takes only writes that a client's key has signed
ALTER TABLE books.signed ALTER note TYPE text USING 'x';
--> ERROR 42501: table "signed" takes only writes that a client's key has signed
ALTER TABLE books.signed DROP CONSTRAINT signed_pkey;
--> ERROR 42501: table "signed" takes only writes that a client's key has signed
ALTER TABLE books.signed ADD approved bool DEFAULT true;
--> ERROR 42501: table "signed" takes only writes that a client's key has signed
ALTER TABLE books.signed ADD n serial;
--> ERROR 42501: table "signed" takes only writes that a client's key has signed
CREATE TABLE copied WITH (signed_only) AS SELECT 1 AS a;
--> ERROR 42501: table "copied" takes only writes that a client's key has signed
ALTER TABLE books.signed ADD blank int; CREATE INDEX ON books.signed (note);
--> ALTER TABLE
--> CREATE INDEX
SELECT * FROM books.signed;
--> id:int4 | note:text | parent:int4 | blank:int4
--> 1 | first | 3 | NULL
--> SELECT 1
