-- append_only and signed_only, and every way that might get round them. The proxy signs, so it is tested apart.
\skip postgres proxy
\messages on
CREATE SCHEMA books;
CREATE TABLE parent (id int PRIMARY KEY); INSERT INTO parent VALUES (1), (2), (3);
CREATE TABLE books.log (
  id int PRIMARY KEY, note varchar(9), parent int REFERENCES parent ON DELETE CASCADE ON UPDATE SET NULL
) WITH (append_only = true);
INSERT INTO books.log VALUES (1, 'first', 1);
INSERT INTO books.log VALUES (1, 'again'), (2, 'second') ON CONFLICT DO NOTHING;
UPDATE books.log SET note = 'x';
UPDATE books.log SET note = 'x' WHERE false;
DELETE FROM books.log;
WITH hidden AS (DELETE FROM books.log) SELECT 1;
INSERT INTO books.log VALUES (1) ON CONFLICT (id) DO UPDATE SET note = 'x';
TRUNCATE books.log;
TRUNCATE parent CASCADE;
DELETE FROM parent WHERE id = 1;
UPDATE parent SET id = 9 WHERE id = 1;
DELETE FROM parent WHERE id = 2;
DROP TABLE books.log;
DROP SCHEMA books CASCADE;
CREATE ROLE keeper; ALTER TABLE books.log OWNER TO keeper;
DROP OWNED BY keeper;
ALTER TABLE books.log SET (append_only = false);
ALTER TABLE books.log RESET (append_only);
ALTER TABLE books.log DROP note;
ALTER TABLE books.log ALTER note TYPE varchar(9) USING 'x';
ALTER TABLE books.log DROP CONSTRAINT log_pkey;
ALTER TABLE books.log ADD dice float8 DEFAULT random();
ALTER TABLE books.log ADD n int DEFAULT 0; CREATE INDEX ON books.log (note); ALTER TABLE books.log SET (fillfactor = 50);
ALTER TABLE books.log RENAME TO journal; ALTER TABLE books.journal SET SCHEMA public;
DELETE FROM journal;
SELECT * FROM journal;

-- A table can become append-only later, and take its primary key after its rows, as a dump gives them.
CREATE TABLE late (id int); INSERT INTO late VALUES (1), (2); ALTER TABLE late SET (append_only);
ALTER TABLE ONLY late ADD CONSTRAINT late_pkey PRIMARY KEY (id); CREATE TABLE follower (id int REFERENCES late);
INSERT INTO late VALUES (1);
INSERT INTO late VALUES (NULL);
INSERT INTO follower VALUES (3);
DELETE FROM late;
SELECT id, _op FROM history.late;

CREATE TABLE books.signed (id int PRIMARY KEY, note text, parent int REFERENCES parent ON DELETE CASCADE);
INSERT INTO books.signed VALUES (1, 'first', 3); ALTER TABLE books.signed SET (signed_only = on);
INSERT INTO books.signed VALUES (2);
COPY books.signed (id) FROM STDIN;
2
\.
UPDATE books.signed SET note = 'x';
DELETE FROM books.signed;
DELETE FROM parent WHERE id = 3;
TRUNCATE books.signed;
DROP TABLE books.signed;
DROP SCHEMA books CASCADE;
ALTER TABLE books.signed RESET (signed_only);
ALTER TABLE books.signed DROP note;
ALTER TABLE books.signed ALTER note TYPE text USING 'x';
ALTER TABLE books.signed DROP CONSTRAINT signed_pkey;
ALTER TABLE books.signed ADD approved bool DEFAULT true;
ALTER TABLE books.signed ADD n serial;
CREATE TABLE copied WITH (signed_only) AS SELECT 1 AS a;
ALTER TABLE books.signed ADD blank int; CREATE INDEX ON books.signed (note);
SELECT * FROM books.signed;
