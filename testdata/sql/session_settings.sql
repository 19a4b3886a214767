-- SET, SHOW and RESET.
SHOW datestyle;
SHOW TIME ZONE;
SHOW TRANSACTION ISOLATION LEVEL;
SHOW search_path;
SHOW standard_conforming_strings;
SHOW max_index_keys;
SHOW nothing;
SET nothing = 1;
SET server_version = '9';

-- Values take their canonical spelling.
SET statement_timeout = 120000; SHOW statement_timeout;
SET statement_timeout = '1.5min'; SHOW statement_timeout;
SET statement_timeout TO DEFAULT; SHOW statement_timeout;
SET work_mem = '2048kB'; SHOW work_mem;
SET enable_seqscan = no; SHOW enable_seqscan;
SET random_page_cost = 1.1; SHOW random_page_cost;
SET synchronous_commit = false; SHOW synchronous_commit;
SET client_encoding = 'utf-8'; SHOW client_encoding;
SET IntervalStyle = ISO_8601; SHOW IntervalStyle;
SET application_name = 'café'; SHOW application_name;
SET search_path = "My Schema", public, '$user'; SHOW search_path;
SET search_path = ''; SHOW search_path;
SET DateStyle = German; SHOW DateStyle;
SET DateStyle = 'sql'; SHOW DateStyle;
SET DateStyle = ISO, YMD; SHOW DateStyle;
SET TIME ZONE 'europe/paris'; SHOW timezone;
SELECT timestamptz '2020-06-01 12:00Z';
SET TIME ZONE -7; SELECT timestamptz '2020-06-01 12:00Z';
SET TIME ZONE INTERVAL '+05:30' HOUR TO MINUTE; SELECT timestamptz '2020-06-01 12:00Z';
SET TIME ZONE LOCAL; SHOW timezone;
RESET ALL;
SELECT current_setting('work_mem'), current_setting('DateStyle'), current_setting('search_path');

\messages on
SET statement_timeout = -1;
SET statement_timeout = '5 parsecs';
SET statement_timeout = 1, 2;
SET extra_float_digits = 4;
SET enable_seqscan = maybe;
SET bytea_output = octal;
SET DateStyle = 'ISO, SQL';
SET DateStyle = 'Martian';
SET TimeZone = 'Mars/Olympus';
SET client_encoding = 'EBCDIC';
SET LOCAL work_mem = '1MB';
SET client_min_messages = error;
COMMIT;
RESET client_min_messages;
\messages off

-- A rollback undoes SET; the end of the transaction undoes SET LOCAL.
BEGIN;
SET work_mem = '1MB';
SET LOCAL work_mem = '2MB';
SAVEPOINT a;
SET work_mem = '3MB';
ROLLBACK TO a;
SHOW work_mem;
COMMIT;
SHOW work_mem;
BEGIN;
SET LOCAL work_mem = '5MB';
SET work_mem = '6MB';
COMMIT;
SHOW work_mem;
SET work_mem = '7MB'; SELECT 1 / 0;
SHOW work_mem;

-- Settings of one's own.
SELECT current_setting('app.tenant', true);
SELECT current_setting('app.tenant');
SELECT set_config('app.tenant', '7', false);
SELECT set_config('app.tenant', '8', true), current_setting('APP.Tenant');
SHOW app.tenant;
RESET app.tenant;
SHOW app.tenant;
SELECT set_config('app..tenant', '1', false);
SELECT set_config(NULL, '1', false);
SELECT set_config('work_mem', NULL, false);

-- A connection resets to what it started with.
\connect tuned work_mem=9MB
SET work_mem = '1MB';
RESET work_mem;
SHOW work_mem;
SET work_mem = '1MB';
DISCARD ALL;
SELECT setting, unit, reset_val FROM pg_settings WHERE name = 'work_mem';
\connect misspelt wrok_mem=9MB
\connect elsewhere database=other

-- statement_timeout ends the statement, not the connection.
\connect main
SET statement_timeout = '20ms'; SELECT pg_sleep(60);
SELECT 1;
