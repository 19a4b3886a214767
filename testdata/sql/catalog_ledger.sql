\skip postgres
CREATE SCHEMA app;
CREATE TABLE t (id int PRIMARY KEY, old text);
CREATE TABLE app.u (id int);
CREATE ROLE reader PASSWORD 'secret' LOGIN;
GRANT SELECT ON t TO reader;
SELECT glassdb.block() AS before \gset

-- The ledger's views are listed as views, with their columns.
SELECT table_schema, table_name, table_type FROM information_schema.tables WHERE table_schema LIKE 'history%' OR table_name = 'blocks';
SELECT column_name, data_type FROM information_schema.columns WHERE table_schema = 'history' ORDER BY ordinal_position;
SELECT 'history.t'::regclass::text, has_table_privilege('reader', 'history.t', 'SELECT') AS a, has_table_privilege('reader', 'history_app.u', 'SELECT') AS b, has_table_privilege('history.t', 'INSERT') AS c;

-- No verifier shows, even to a superuser.
SELECT rolpassword, passwd FROM pg_authid JOIN pg_shadow ON usesysid = oid WHERE rolname = 'reader';

-- The catalog has a past too.
ALTER TABLE t RENAME old TO new;
DROP TABLE app.u;
SELECT table_name, column_name FROM information_schema.columns AS OF BLOCK :before WHERE table_schema IN ('public', 'app');
SELECT table_name, column_name FROM information_schema.columns WHERE table_schema IN ('public', 'app');
SET glassdb.as_of_block = :before;
SELECT attrelid::regclass::text, attname FROM pg_attribute WHERE attrelid IN ('t'::regclass, 'app.u'::regclass) AND attnum > 0;
