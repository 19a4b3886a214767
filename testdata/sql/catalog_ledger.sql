\skip postgres
CREATE SCHEMA app;
--> CREATE SCHEMA
CREATE TABLE t (id int PRIMARY KEY, old text);
--> CREATE TABLE
CREATE TABLE app.u (id int);
--> CREATE TABLE
CREATE ROLE reader PASSWORD 'secret' LOGIN;
--> CREATE ROLE
GRANT SELECT ON t TO reader;
--> GRANT
SELECT glassdb.block() AS before \gset

-- The ledger's views are listed as views, with their columns.
SELECT table_schema, table_name, table_type FROM information_schema.tables WHERE table_schema LIKE 'history%' OR table_name = 'blocks';
--> table_schema:name | table_name:name | table_type:varchar
--> glassdb | blocks | VIEW
--> history | t | VIEW
--> history_app | u | VIEW
--> SELECT 3
SELECT column_name, data_type FROM information_schema.columns WHERE table_schema = 'history' ORDER BY ordinal_position;
--> column_name:name | data_type:varchar
--> id | integer
--> old | text
--> _block | bigint
--> _time | timestamp with time zone
--> _txid | uuid
--> _role | text
--> _op | text
--> SELECT 7
SELECT 'history.t'::regclass::text, has_table_privilege('reader', 'history.t', 'SELECT') AS a, has_table_privilege('reader', 'history_app.u', 'SELECT') AS b, has_table_privilege('history.t', 'INSERT') AS c;
--> text:text | a:bool | b:bool | c:bool
--> history.t | t | f | f
--> SELECT 1

-- No verifier shows, even to a superuser.
SELECT rolpassword, passwd FROM pg_authid JOIN pg_shadow ON usesysid = oid WHERE rolname = 'reader';
--> rolpassword:text | passwd:text
--> NULL | ********
--> SELECT 1

-- The catalog has a past too.
ALTER TABLE t RENAME old TO new;
--> ALTER TABLE
DROP TABLE app.u;
--> DROP TABLE
SELECT table_name, column_name FROM information_schema.columns AS OF BLOCK :before WHERE table_schema IN ('public', 'app');
--> table_name:name | column_name:name
--> t | id
--> t | old
--> u | id
--> SELECT 3
SELECT table_name, column_name FROM information_schema.columns WHERE table_schema IN ('public', 'app');
--> table_name:name | column_name:name
--> t | id
--> t | new
--> SELECT 2
SET glassdb.as_of_block = :before;
--> SET
SELECT attrelid::regclass::text, attname FROM pg_attribute WHERE attrelid IN ('t'::regclass, 'app.u'::regclass) AND attnum > 0;
--> attrelid:text | attname:name
--> app.u | id
--> t | id
--> t | old
--> SELECT 3
