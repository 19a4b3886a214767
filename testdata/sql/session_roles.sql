-- SET ROLE and SET SESSION AUTHORIZATION.
\skip proxy
CREATE ROLE ann LOGIN;
--> CREATE ROLE
CREATE ROLE readers;
--> CREATE ROLE
CREATE ROLE others;
--> CREATE ROLE
GRANT readers TO ann;
--> GRANT ROLE
CREATE TABLE secret (id int PRIMARY KEY);
--> CREATE TABLE
SELECT * FROM secret WHERE id = 1;
--> id:int4
--> SELECT 0

-- A plan made for one role opens nothing to another.
SET ROLE ann;
--> SET
SELECT current_user, session_user, current_setting('is_superuser') AS super;
--> current_user:name | session_user:name | super:text
--> ann | glassdb | off
--> SELECT 1
SELECT * FROM secret WHERE id = 1;
--> ERROR 42501
RESET ALL;
--> RESET
SELECT current_user;
--> current_user:name
--> ann
--> SELECT 1
RESET ROLE;
--> RESET
BEGIN;
--> BEGIN
SET LOCAL ROLE readers;
--> SET
SELECT current_user;
--> current_user:name
--> readers
--> SELECT 1
COMMIT;
--> COMMIT
SELECT current_user;
--> current_user:name
--> glassdb
--> SELECT 1
SET ROLE missing;
--> ERROR 22023

SET SESSION AUTHORIZATION ann;
--> SET
SELECT current_user, session_user;
--> current_user:name | session_user:name
--> ann | ann
--> SELECT 1
SET ROLE others;
--> ERROR 42501
SET ROLE readers;
--> SET
DISCARD ALL;
--> DISCARD ALL
SELECT current_user, session_user;
--> current_user:name | session_user:name
--> glassdb | glassdb
--> SELECT 1

\connect ann user=ann
SET ROLE glassdb;
--> ERROR 42501
SELECT set_config('role', 'glassdb', false);
--> ERROR 42501
SET SESSION AUTHORIZATION glassdb;
--> ERROR 42501
SET is_superuser = on;
--> ERROR 55P02
SET ROLE readers;
--> SET
SHOW role;
--> role:text
--> readers
--> SHOW
SET ROLE NONE;
--> SET
BEGIN;
--> BEGIN
LOCK secret IN ACCESS SHARE MODE;
--> ERROR 42501
ROLLBACK;
--> ROLLBACK
\connect sneaky user=ann role=glassdb
--> FATAL 42501
\connect group user=readers
--> FATAL 28000

-- A role's defaults apply to its new connections.
\connect main
ALTER ROLE ann SET work_mem = '2MB';
--> ALTER ROLE
ALTER ROLE ann CONNECTION LIMIT 2;
--> ALTER ROLE
\connect again user=ann
SHOW work_mem;
--> work_mem:text
--> 2MB
--> SHOW
\connect third user=ann
--> FATAL 53300
