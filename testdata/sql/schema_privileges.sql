-- Roles, ownership and grants. Roles outlive a PostgreSQL database, so the script drops its own.
\messages on
CREATE ROLE priv_owner; CREATE ROLE priv_user; CREATE ROLE priv_group; CREATE ROLE priv_admin CREATEROLE;
--> CREATE ROLE
--> CREATE ROLE
--> CREATE ROLE
--> CREATE ROLE
CREATE ROLE priv_user;
--> ERROR 42710: role "priv_user" already exists
CREATE ROLE pg_mine;
--> ERROR 42939: role name "pg_mine" is reserved
--> DETAIL: Role names starting with "pg_" are reserved.
CREATE ROLE priv_bad LOGIN NOLOGIN;
--> ERROR 42601: conflicting or redundant options (at 28)
CREATE SCHEMA app AUTHORIZATION priv_owner;
--> CREATE SCHEMA
SET ROLE priv_owner;
--> SET
CREATE TABLE public.t (a int);
--> ERROR 42501: permission denied for schema public (at 14)
CREATE SCHEMA more;
--> ERROR 42501: permission denied for database glassdb
CREATE ROLE priv_bad;
--> ERROR 42501: permission denied to create role
CREATE TABLE app.t (id serial PRIMARY KEY, secret text CHECK (secret <> 'bad'), n int);
--> CREATE TABLE
CREATE VIEW app.v AS SELECT id FROM app.t;
--> CREATE VIEW
INSERT INTO app.t (secret) VALUES ('s');
--> INSERT 0 1
SET ROLE priv_user;
--> SET
INSERT INTO app.t VALUES (2);
--> ERROR 42501: permission denied for schema app (at 13)
SET ROLE priv_owner; GRANT USAGE ON SCHEMA app TO PUBLIC; GRANT INSERT, UPDATE, DELETE ON app.t TO priv_user; GRANT SELECT ON app.v TO priv_user;
--> SET
--> GRANT
--> GRANT
--> GRANT
GRANT USAGE ON app.t TO priv_user;
--> ERROR 0LP01: invalid privilege type USAGE for table
GRANT CREATE ON app.t TO priv_user;
--> ERROR 0LP01: invalid privilege type CREATE for relation
GRANT SELECT ON app.t TO priv_nobody;
--> ERROR 42704: role "priv_nobody" does not exist
GRANT SELECT ON app.t TO PUBLIC WITH GRANT OPTION;
--> ERROR 0LP01: grant options can only be granted to roles

-- Writing does not let a role read: not through WHERE, RETURNING or ON CONFLICT.
SET ROLE priv_user;
--> SET
SELECT * FROM app.v;
--> id:int4
--> 1
--> SELECT 1
INSERT INTO app.t VALUES (2);
--> INSERT 0 1
INSERT INTO app.t DEFAULT VALUES;
--> ERROR 42501: permission denied for sequence t_id_seq
INSERT INTO app.t VALUES (3) RETURNING id;
--> ERROR 42501: permission denied for table t
INSERT INTO app.t VALUES (3) RETURNING 1 AS one;
--> one:int4
--> 1
--> INSERT 0 1
INSERT INTO app.t VALUES (1) ON CONFLICT DO NOTHING;
--> INSERT 0 0
INSERT INTO app.t VALUES (1) ON CONFLICT (id) DO NOTHING;
--> ERROR 42501: permission denied for table t
UPDATE app.t SET n = 1;
--> UPDATE 3
UPDATE app.t SET n = n + 1;
--> ERROR 42501: permission denied for table t
UPDATE app.t SET n = 1 WHERE secret = 's';
--> ERROR 42501: permission denied for table t
DELETE FROM app.t WHERE id = 1;
--> ERROR 42501: permission denied for table t
TRUNCATE app.t;
--> ERROR 42501: permission denied for table t
DROP TABLE app.t;
--> ERROR 42501: must be owner of table t
ALTER TABLE app.t ADD x int;
--> ERROR 42501: must be owner of table t
CREATE INDEX ON app.t (n);
--> ERROR 42501: must be owner of table t
COMMENT ON TABLE app.t IS 'mine';
--> ERROR 42501: must be owner of table t
DROP SCHEMA app;
--> ERROR 42501: must be owner of schema app
SELECT setval('app.t_id_seq', 5);
--> ERROR 42501: permission denied for sequence t_id_seq
GRANT INSERT ON app.t TO priv_group;
--> WARNING 01007: no privileges were granted for "t"
--> GRANT

-- Grant options.
SET ROLE priv_owner; GRANT SELECT ON app.t TO priv_user WITH GRANT OPTION;
--> SET
--> GRANT
SET ROLE priv_user; GRANT SELECT, INSERT ON app.t TO priv_group;
--> SET
--> WARNING 01007: not all privileges were granted for "t"
--> GRANT
SET ROLE priv_owner;
--> SET
SELECT relacl FROM pg_class WHERE oid = 'app.t'::regclass;
--> relacl:_aclitem
--> {priv_owner=arwdDxt/priv_owner,priv_user=ar*wd/priv_owner,priv_group=r/priv_user}
--> SELECT 1
REVOKE SELECT ON app.t FROM priv_user;
--> ERROR 2BP01: dependent privileges exist
REVOKE GRANT OPTION FOR SELECT ON app.t FROM priv_user CASCADE;
--> REVOKE
REVOKE ALL ON ALL TABLES IN SCHEMA app FROM priv_user;
--> REVOKE
GRANT USAGE ON ALL SEQUENCES IN SCHEMA app TO priv_group;
--> GRANT
ALTER DEFAULT PRIVILEGES IN SCHEMA app GRANT SELECT ON TABLES TO priv_group;
--> ALTER DEFAULT PRIVILEGES
CREATE TABLE app.later (a int);
--> CREATE TABLE
SELECT relname, relacl FROM pg_class WHERE relnamespace = 'app'::regnamespace;
--> relname:name | relacl:_aclitem
--> later | {priv_owner=arwdDxt/priv_owner,priv_group=r/priv_owner}
--> t | {priv_owner=arwdDxt/priv_owner}
--> t_id_seq | {priv_owner=rwU/priv_owner,priv_group=U/priv_owner}
--> t_pkey | NULL
--> v | {priv_owner=arwdDxt/priv_owner}
--> SELECT 5
ALTER TABLE app.t OWNER TO priv_user;
--> ERROR 42501: must be member of role "priv_user"

-- Membership.
SET ROLE priv_user;
--> SET
GRANT priv_group TO priv_user;
--> ERROR 42501: must have admin option on role "priv_group"
SET ROLE priv_admin; GRANT priv_group TO priv_user;
--> SET
--> GRANT ROLE
GRANT priv_group TO priv_user;
--> NOTICE 00000: role "priv_user" is already a member of role "priv_group"
--> GRANT ROLE
GRANT priv_user TO priv_group;
--> ERROR 0LP01: role "priv_user" is a member of role "priv_group"
ALTER ROLE priv_user SUPERUSER;
--> ERROR 42501: must be superuser to alter superuser roles or change superuser attribute
CREATE ROLE priv_bad SUPERUSER;
--> ERROR 42501: must be superuser to create superusers
SET ROLE priv_user;
--> SET
SELECT * FROM app.later;
--> a:int4
--> SELECT 0
ALTER ROLE priv_user PASSWORD 'mine';
--> ALTER ROLE
ALTER ROLE priv_user CREATEROLE;
--> ERROR 42501: permission denied
ALTER ROLE priv_group PASSWORD 'theirs';
--> ERROR 42501: permission denied
ALTER ROLE priv_user SET work_mem = '8MB'; ALTER ROLE priv_user SET search_path = app, "Other"; ALTER ROLE priv_user RESET work_mem;
--> ALTER ROLE
--> ALTER ROLE
--> ALTER ROLE
ALTER ROLE priv_user SET nope = 1;
--> ERROR 42704: unrecognized configuration parameter "nope"
ALTER ROLE priv_user SET statement_timeout = 'soon';
--> ERROR 22023: invalid value for parameter "statement_timeout": "soon"
RESET ROLE; ALTER ROLE priv_user NOINHERIT; SET ROLE priv_user;
--> RESET
--> ALTER ROLE
--> SET
SELECT * FROM app.later;
--> ERROR 42501: permission denied for table later
RESET ROLE; REVOKE priv_group FROM priv_user;
--> RESET
--> REVOKE ROLE
REVOKE priv_group FROM priv_user;
--> WARNING 01000: role "priv_user" is not a member of role "priv_group"
--> REVOKE ROLE
SELECT rolconfig, rolinherit FROM pg_roles WHERE rolname = 'priv_user';
--> rolconfig:_text | rolinherit:bool
--> {"search_path=app, \"Other\""} | f
--> SELECT 1
GRANT pg_read_all_data TO priv_admin; SET ROLE priv_admin;
--> GRANT ROLE
--> SET
SELECT count(*) FROM app.t;
--> count:int8
--> 3
--> SELECT 1
DELETE FROM app.t;
--> ERROR 42501: permission denied for table t
RESET ROLE;
--> RESET

-- A foreign key's actions need no privilege on the other table, but making the key does.
CREATE TABLE parent (id int PRIMARY KEY); INSERT INTO parent VALUES (1); GRANT DELETE ON parent TO priv_user;
--> CREATE TABLE
--> INSERT 0 1
--> GRANT
SET ROLE priv_owner; CREATE TABLE app.child (id int REFERENCES parent ON DELETE CASCADE);
--> SET
--> ERROR 42501: permission denied for table parent
GRANT REFERENCES ON parent TO priv_owner;
--> GRANT
SET ROLE priv_owner; CREATE TABLE app.child (id int REFERENCES parent ON DELETE CASCADE); INSERT INTO app.child VALUES (1);
--> SET
--> CREATE TABLE
--> INSERT 0 1
SET ROLE priv_user; DELETE FROM parent;
--> SET
--> DELETE 1
RESET ROLE; SELECT * FROM app.child;
--> RESET
--> id:int4
--> SELECT 0

ALTER TABLE app.t OWNER TO priv_user;
--> ALTER TABLE
SELECT relname, relowner::regrole::text, relacl FROM pg_class WHERE relnamespace = 'app'::regnamespace AND relname LIKE 't%';
--> relname:name | relowner:text | relacl:_aclitem
--> t | priv_user | {priv_user=arwdDxt/priv_user}
--> t_id_seq | priv_user | {priv_user=rwU/priv_user,priv_group=U/priv_user}
--> t_pkey | priv_user | NULL
--> SELECT 3
ALTER SEQUENCE app.t_id_seq OWNER TO priv_group;
--> ERROR 0A000: cannot change owner of sequence "t_id_seq"
--> DETAIL: Sequence "t_id_seq" is linked to table "t".
\messages off
DROP ROLE priv_user;
--> ERROR 2BP01
DROP ROLE priv_group;
--> ERROR 2BP01
DROP ROLE pg_read_all_data;
--> ERROR 2BP01
DROP ROLE priv_nobody;
--> ERROR 42704
DROP ROLE IF EXISTS priv_nobody;
--> DROP ROLE
ALTER ROLE priv_user RENAME TO priv_renamed;
--> ALTER ROLE
REASSIGN OWNED BY priv_renamed TO priv_owner;
--> REASSIGN OWNED
DROP OWNED BY priv_renamed, priv_group;
--> DROP OWNED
DROP ROLE priv_renamed, priv_group, priv_admin;
--> DROP ROLE
SELECT count(*) FROM app.t;
--> count:int8
--> 3
--> SELECT 1
DROP OWNED BY priv_owner;
--> DROP OWNED
DROP ROLE priv_owner;
--> DROP ROLE
SELECT count(*) FROM pg_namespace WHERE nspname = 'app';
--> count:int8
--> 0
--> SELECT 1
