-- SET ROLE and SET SESSION AUTHORIZATION.
\skip proxy
CREATE ROLE ann LOGIN;
CREATE ROLE readers;
CREATE ROLE others;
GRANT readers TO ann;
CREATE TABLE secret (id int PRIMARY KEY);
SELECT * FROM secret WHERE id = 1;

-- A plan made for one role opens nothing to another.
SET ROLE ann;
SELECT current_user, session_user, current_setting('is_superuser') AS super;
SELECT * FROM secret WHERE id = 1;
RESET ALL;
SELECT current_user;
RESET ROLE;
BEGIN;
SET LOCAL ROLE readers;
SELECT current_user;
COMMIT;
SELECT current_user;
SET ROLE missing;

SET SESSION AUTHORIZATION ann;
SELECT current_user, session_user;
SET ROLE others;
SET ROLE readers;
DISCARD ALL;
SELECT current_user, session_user;

\connect ann user=ann
SET ROLE glassdb;
SELECT set_config('role', 'glassdb', false);
SET SESSION AUTHORIZATION glassdb;
SET is_superuser = on;
SET ROLE readers;
SHOW role;
SET ROLE NONE;
BEGIN;
LOCK secret IN ACCESS SHARE MODE;
ROLLBACK;
\connect sneaky user=ann role=glassdb
\connect group user=readers

-- A role's defaults apply to its new connections.
\connect main
ALTER ROLE ann SET work_mem = '2MB';
ALTER ROLE ann CONNECTION LIMIT 2;
\connect again user=ann
SHOW work_mem;
\connect third user=ann
