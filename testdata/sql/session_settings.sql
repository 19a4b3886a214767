-- SET, SHOW and RESET.
SHOW datestyle;
--> DateStyle:text
--> ISO, MDY
--> SHOW
SHOW TIME ZONE;
--> TimeZone:text
--> UTC
--> SHOW
SHOW TRANSACTION ISOLATION LEVEL;
--> transaction_isolation:text
--> serializable
--> SHOW
SHOW search_path;
--> search_path:text
--> "$user", public
--> SHOW
SHOW standard_conforming_strings;
--> standard_conforming_strings:text
--> on
--> SHOW
SHOW max_index_keys;
--> max_index_keys:text
--> 32
--> SHOW
SHOW nothing;
--> ERROR 42704
SET nothing = 1;
--> ERROR 42704
SET server_version = '9';
--> ERROR 55P02

-- Values take their canonical spelling.
SET statement_timeout = 120000; SHOW statement_timeout;
--> SET
--> statement_timeout:text
--> 2min
--> SHOW
SET statement_timeout = '1.5min'; SHOW statement_timeout;
--> SET
--> statement_timeout:text
--> 90s
--> SHOW
SET statement_timeout TO DEFAULT; SHOW statement_timeout;
--> SET
--> statement_timeout:text
--> 0
--> SHOW
SET work_mem = '2048kB'; SHOW work_mem;
--> SET
--> work_mem:text
--> 2MB
--> SHOW
SET enable_seqscan = no; SHOW enable_seqscan;
--> SET
--> enable_seqscan:text
--> off
--> SHOW
SET random_page_cost = 1.1; SHOW random_page_cost;
--> SET
--> random_page_cost:text
--> 1.1
--> SHOW
SET synchronous_commit = false; SHOW synchronous_commit;
--> SET
--> synchronous_commit:text
--> off
--> SHOW
SET client_encoding = 'utf-8'; SHOW client_encoding;
--> SET
--> client_encoding:text
--> UTF8
--> SHOW
SET IntervalStyle = ISO_8601; SHOW IntervalStyle;
--> SET
--> IntervalStyle:text
--> iso_8601
--> SHOW
SET application_name = 'café'; SHOW application_name;
--> SET
--> application_name:text
--> caf??
--> SHOW
SET search_path = "My Schema", public, '$user'; SHOW search_path;
--> SET
--> search_path:text
--> "My Schema", public, "$user"
--> SHOW
SET search_path = ''; SHOW search_path;
--> SET
--> search_path:text
--> ""
--> SHOW
SET DateStyle = German; SHOW DateStyle;
--> SET
--> DateStyle:text
--> German, DMY
--> SHOW
SET DateStyle = 'sql'; SHOW DateStyle;
--> SET
--> DateStyle:text
--> SQL, DMY
--> SHOW
SET DateStyle = ISO, YMD; SHOW DateStyle;
--> SET
--> DateStyle:text
--> ISO, YMD
--> SHOW
SET TIME ZONE 'europe/paris'; SHOW timezone;
--> SET
--> TimeZone:text
--> Europe/Paris
--> SHOW
SELECT timestamptz '2020-06-01 12:00Z';
--> timestamptz:timestamptz
--> 2020-06-01 14:00:00+02
--> SELECT 1
SET TIME ZONE -7; SELECT timestamptz '2020-06-01 12:00Z';
--> SET
--> timestamptz:timestamptz
--> 2020-06-01 05:00:00-07
--> SELECT 1
SET TIME ZONE INTERVAL '+05:30' HOUR TO MINUTE; SELECT timestamptz '2020-06-01 12:00Z';
--> SET
--> timestamptz:timestamptz
--> 2020-06-01 17:30:00+05:30
--> SELECT 1
SET TIME ZONE LOCAL; SHOW timezone;
--> SET
--> TimeZone:text
--> UTC
--> SHOW
RESET ALL;
--> RESET
SELECT current_setting('work_mem'), current_setting('DateStyle'), current_setting('search_path');
--> current_setting:text | current_setting:text | current_setting:text
--> 4MB | ISO, MDY | "$user", public
--> SELECT 1

\messages on
SET statement_timeout = -1;
--> ERROR 22023: -1 ms is outside the valid range for parameter "statement_timeout" (0 .. 2147483647)
SET statement_timeout = '5 parsecs';
--> ERROR 22023: invalid value for parameter "statement_timeout": "5 parsecs"
SET statement_timeout = 1, 2;
--> ERROR 22023: SET statement_timeout takes only one argument
SET extra_float_digits = 4;
--> ERROR 22023: 4 is outside the valid range for parameter "extra_float_digits" (-15 .. 3)
SET enable_seqscan = maybe;
--> ERROR 22023: parameter "enable_seqscan" requires a Boolean value
SET bytea_output = octal;
--> ERROR 22023: invalid value for parameter "bytea_output": "octal"
SET DateStyle = 'ISO, SQL';
--> ERROR 22023: invalid value for parameter "DateStyle": "ISO, SQL"
--> DETAIL: Conflicting "datestyle" specifications.
SET DateStyle = 'Martian';
--> ERROR 22023: invalid value for parameter "DateStyle": "Martian"
--> DETAIL: Unrecognized key word: "martian".
SET TimeZone = 'Mars/Olympus';
--> ERROR 22023: invalid value for parameter "TimeZone": "Mars/Olympus"
SET client_encoding = 'EBCDIC';
--> ERROR 22023: invalid value for parameter "client_encoding": "EBCDIC"
SET LOCAL work_mem = '1MB';
--> WARNING 25P01: SET LOCAL can only be used in transaction blocks
--> SET
SET client_min_messages = error;
--> SET
COMMIT;
--> COMMIT
RESET client_min_messages;
--> RESET
\messages off

-- A rollback undoes SET; the end of the transaction undoes SET LOCAL.
BEGIN;
--> BEGIN
SET work_mem = '1MB';
--> SET
SET LOCAL work_mem = '2MB';
--> SET
SAVEPOINT a;
--> SAVEPOINT
SET work_mem = '3MB';
--> SET
ROLLBACK TO a;
--> ROLLBACK
SHOW work_mem;
--> work_mem:text
--> 2MB
--> SHOW
COMMIT;
--> COMMIT
SHOW work_mem;
--> work_mem:text
--> 1MB
--> SHOW
BEGIN;
--> BEGIN
SET LOCAL work_mem = '5MB';
--> SET
SET work_mem = '6MB';
--> SET
COMMIT;
--> COMMIT
SHOW work_mem;
--> work_mem:text
--> 6MB
--> SHOW
SET work_mem = '7MB'; SELECT 1 / 0;
--> SET
--> ERROR 22012
SHOW work_mem;
--> work_mem:text
--> 6MB
--> SHOW

-- Settings of one's own.
SELECT current_setting('app.tenant', true);
--> current_setting:text
--> NULL
--> SELECT 1
SELECT current_setting('app.tenant');
--> ERROR 42704
SELECT set_config('app.tenant', '7', false);
--> set_config:text
--> 7
--> SELECT 1
SELECT set_config('app.tenant', '8', true), current_setting('APP.Tenant');
--> set_config:text | current_setting:text
--> 8 | 8
--> SELECT 1
SHOW app.tenant;
--> app.tenant:text
--> 7
--> SHOW
RESET app.tenant;
--> RESET
SHOW app.tenant;
--> app.tenant:text
--> ""
--> SHOW
SELECT set_config('app..tenant', '1', false);
--> ERROR 42602
SELECT set_config(NULL, '1', false);
--> ERROR 22004
SELECT set_config('work_mem', NULL, false);
--> set_config:text
--> 4MB
--> SELECT 1

-- A connection resets to what it started with.
\connect tuned work_mem=9MB
SET work_mem = '1MB';
--> SET
RESET work_mem;
--> RESET
SHOW work_mem;
--> work_mem:text
--> 9MB
--> SHOW
SET work_mem = '1MB';
--> SET
DISCARD ALL;
--> DISCARD ALL
SELECT setting, unit, reset_val FROM pg_settings WHERE name = 'work_mem';
--> setting:text | unit:text | reset_val:text
--> 9216 | kB | 9216
--> SELECT 1
\connect misspelt wrok_mem=9MB
--> FATAL 42704
\connect elsewhere database=other
--> FATAL 3D000

-- statement_timeout ends the statement, not the connection.
\connect main
SET statement_timeout = '20ms'; SELECT pg_sleep(60);
--> SET
--> ERROR 57014
SELECT 1;
--> ?column?:int4
--> 1
--> SELECT 1
