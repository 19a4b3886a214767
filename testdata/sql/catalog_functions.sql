CREATE SCHEMA app;
--> CREATE SCHEMA
CREATE TABLE t (id serial PRIMARY KEY, "Name" varchar(5));
--> CREATE TABLE
CREATE TABLE app.t (id int GENERATED ALWAYS AS IDENTITY);
--> CREATE TABLE
CREATE TABLE "a""b.c" ();
--> CREATE TABLE
COMMENT ON TABLE t IS 'a table';
--> COMMENT
COMMENT ON COLUMN t."Name" IS 'a column';
--> COMMENT

-- Names are read as SQL reads them, and printed with a schema only where the search path needs one.
SELECT 't'::regclass::text AS a, ' APP . T '::regclass::text AS b, '"a""b.c"'::regclass::text AS c, 'pg_class'::regclass::oid AS d, 'glassdb.public.t'::regclass::text AS e;
--> a:text | b:text | c:text | d:oid | e:text
--> t | app.t | "a""b.c" | 1259 | t
--> SELECT 1
SELECT 'missing'::regclass;
--> ERROR 42P01
SELECT 'nowhere.t'::regclass;
--> ERROR 3F000
SELECT 'a b'::regclass;
--> ERROR 42602
SELECT '"open'::regclass;
--> ERROR 42602
SELECT 'other.public.t'::regclass;
--> ERROR 0A000
SELECT 'a.b.c.d'::regclass;
--> ERROR 42601
SELECT to_regclass('missing') AS a, to_regclass('nowhere.t') AS b, to_regclass('t_pkey')::text AS c, 999999::regclass::text AS d;
--> a:2205 | b:2205 | c:text | d:text
--> NULL | NULL | t_pkey | 999999
--> SELECT 1
SELECT 'int'::regtype::text AS a, 'varchar(3)[]'::regtype::text AS b, 'timestamp(2) with time zone'::regtype::oid AS c, 'app.t'::regtype::text AS d, to_regtype('hstore') AS e;
--> a:text | b:text | c:oid | d:text | e:2206
--> integer | character varying[] | 1184 | app.t | NULL
--> SELECT 1
SELECT 'nothing'::regtype;
--> ERROR 42704
SELECT 'int; select 1'::regtype;
--> ERROR 42601
SELECT 'app'::regnamespace::text AS a, 'glassdb'::regrole::oid AS b, to_regnamespace('x') AS c, to_regrole('x') AS d, '"C"'::regcollation::oid AS e;
--> a:text | b:oid | c:4089 | d:4096 | e:oid
--> app | 10 | NULL | NULL | 950
--> SELECT 1
SELECT 'pg_catalog.array_in'::regproc::oid AS a, 'lower(text)'::regprocedure::text AS b, '+(int4,int4)'::regoperator::text AS c, to_regproc('length') AS d;
--> a:oid | b:text | c:text | d:24
--> 750 | lower(text) | +(integer,integer) | NULL
--> SELECT 1
SELECT 'length'::regproc;
--> ERROR 42725
SELECT current_schema() AS a, current_schemas(true) AS b, current_schemas(false) AS c, pg_table_is_visible('app.t'::regclass) AS d, pg_table_is_visible(1) AS e;
--> a:name | b:_name | c:_name | d:bool | e:bool
--> public | {pg_catalog,public} | {public} | f | NULL
--> SELECT 1
SET search_path = nowhere, app, pg_catalog, public;
--> SET
SELECT current_schema AS a, current_schemas(true) AS b, 'public.t'::regclass::text AS c, 'app.t'::regclass::text AS d;
--> a:name | b:_name | c:text | d:text
--> app | {app,pg_catalog,public} | public.t | t
--> SELECT 1
SELECT pg_get_expr(adbin, adrelid) FROM pg_attrdef;
--> pg_get_expr:text
--> nextval('public.t_id_seq'::regclass)
--> SELECT 1
SET search_path = '';
--> SET
SELECT current_schema() AS a, pg_get_expr(adbin, adrelid) FROM pg_attrdef;
--> a:name | pg_get_expr:text
--> NULL | nextval('public.t_id_seq'::regclass)
--> SELECT 1
RESET search_path;
--> RESET

SELECT format_type(1043, 9) AS a, format_type(1042, NULL) AS b, format_type(1042, -1) AS c, format_type(1231, 655366) AS d, format_type(0, NULL) AS e, format_type(7, NULL) AS f, format_type(NULL, 1) AS g;
--> a:text | b:text | c:text | d:text | e:text | f:text | g:text
--> character varying(5) | character | bpchar | numeric(10,2)[] | - | ??? | NULL
--> SELECT 1
SELECT pg_get_serial_sequence('t', 'id') AS a, pg_get_serial_sequence('app.t', 'id') AS b, pg_get_serial_sequence('t', 'Name') AS c;
--> a:text | b:text | c:text
--> public.t_id_seq | app.t_id_seq | NULL
--> SELECT 1
SELECT pg_get_serial_sequence('t', 'name');
--> ERROR 42703
SELECT obj_description('t'::regclass) AS a, obj_description('t'::regclass, 'pg_class') AS b, obj_description('t'::regclass, 'pg_type') AS c, col_description('t'::regclass, 2) AS d, col_description('t'::regclass, 9) AS e, obj_description(2200, 'pg_namespace') AS f;
--> a:text | b:text | c:text | d:text | e:text | f:text
--> a table | a table | NULL | a column | NULL | standard public schema
--> SELECT 1
SELECT pg_get_indexdef(1) AS a, pg_get_constraintdef(1) AS b, pg_get_viewdef('t'::regclass) AS c, pg_get_userbyid(1) AS d, pg_encoding_to_char(6) AS e;
--> a:text | b:text | c:text | d:name | e:name
--> NULL | NULL | NULL | unknown (OID=1) | UTF8
--> SELECT 1
SELECT * FROM information_schema._pg_expandarray('3 5'::int2vector);
--> x:int2 | n:int4
--> 3 | 1
--> 5 | 2
--> SELECT 2
SELECT (information_schema._pg_expandarray(ARRAY['a', 'b'])).n;
--> n:int4
--> 1
--> 2
--> SELECT 2
SELECT * FROM pg_options_to_table(ARRAY['a=1=2', 'b']);
--> option_name:text | option_value:text
--> a | 1=2
--> b | NULL
--> SELECT 2
SELECT n, pg_size_pretty(n) FROM unnest('{0,10239,10240,-10752,10485247,10485248,9223372036854775807}'::int8[]) n;
--> n:int8 | pg_size_pretty:text
--> -10752 | -11 kB
--> 0 | 0 bytes
--> 10239 | 10239 bytes
--> 10240 | 10 kB
--> 10485247 | 10239 kB
--> 10485248 | 10 MB
--> 9223372036854775807 | 8192 PB
--> SELECT 7
SELECT pg_size_bytes(' 1.5 mb') AS a, pg_size_bytes('-12') AS b, pg_client_encoding() AS c, pg_is_in_recovery() AS d, inet_client_port() > 0 AS e;
--> a:int8 | b:int8 | c:name | d:bool | e:bool
--> 1572864 | -12 | UTF8 | f | t
--> SELECT 1
SELECT pg_size_bytes('1 furlong');
--> ERROR 22023
SELECT name, utc_offset FROM pg_timezone_names WHERE name = 'Asia/Kolkata' UNION ALL SELECT abbrev, utc_offset FROM pg_timezone_abbrevs WHERE abbrev = 'CET';
--> name:text | utc_offset:interval
--> Asia/Kolkata | 05:30:00
--> CET | 01:00:00
--> SELECT 2
SELECT setting, vartype FROM pg_show_all_settings() WHERE name = 'max_index_keys';
--> setting:text | vartype:text
--> 32 | integer
--> SELECT 1
SELECT usename, state, query LIKE '%pg_stat_activity%' AS is_this FROM pg_stat_activity WHERE pid = pg_backend_pid();
--> usename:name | state:text | is_this:bool
--> glassdb | active | t
--> SELECT 1
SELECT pg_size_pretty(1.5) AS a, pg_size_pretty(123456789.1) AS b;
--> a:text | b:text
--> 1.5 bytes | 118 MB
--> SELECT 1
SELECT pg_relation_size('t') AS a, pg_relation_size(1) AS b;
--> a:int8 | b:int8
--> 0 | NULL
--> SELECT 1
INSERT INTO t DEFAULT VALUES;
--> INSERT 0 1
SELECT pg_relation_size('t') > 0 AS a, pg_total_relation_size('t') >= pg_table_size('t') + pg_indexes_size('t') AS b;
--> a:bool | b:bool
--> t | t
--> SELECT 1
SELECT tableoid::regclass::text, relname FROM pg_class WHERE oid = 't'::regclass;
--> tableoid:text | relname:name
--> pg_class | t
--> SELECT 1

-- Privileges.
CREATE ROLE staff;
--> CREATE ROLE
CREATE ROLE "bob smith" IN ROLE staff PASSWORD 'secret';
--> CREATE ROLE
GRANT SELECT ON t TO staff WITH GRANT OPTION;
--> GRANT
GRANT UPDATE ON t TO "bob smith";
--> GRANT
SELECT relacl, acldefault('r', relowner), acldefault('f', relowner) FROM pg_class WHERE oid = 't'::regclass;
--> relacl:_aclitem | acldefault:_aclitem | acldefault:_aclitem
--> {glassdb=arwdDxt/glassdb,staff=r*/glassdb,"\"bob smith\"=w/glassdb"} | {glassdb=arwdDxt/glassdb} | {=X/glassdb,glassdb=X/glassdb}
--> SELECT 1
SELECT grantee::regrole::text, privilege_type, is_grantable FROM pg_class, aclexplode(relacl) WHERE oid = 't'::regclass AND grantee <> 10;
--> grantee:text | privilege_type:text | is_grantable:bool
--> "bob smith" | UPDATE | f
--> staff | SELECT | t
--> SELECT 2
SELECT has_table_privilege('bob smith', 't', 'select with grant option') AS a, has_table_privilege('staff', 't'::regclass, 'UPDATE, DELETE') AS b, has_table_privilege('public', 't', 'SELECT') AS c, has_table_privilege(1, 'SELECT') AS d;
--> a:bool | b:bool | c:bool | d:bool
--> t | f | f | NULL
--> SELECT 1
SELECT has_column_privilege('staff', 't', 'Name', 'SELECT') AS a, has_column_privilege('t', 9::int2, 'SELECT') AS b, has_any_column_privilege('staff', 't', 'INSERT') AS c, has_sequence_privilege('t_id_seq', 'USAGE') AS d;
--> a:bool | b:bool | c:bool | d:bool
--> t | NULL | f | t
--> SELECT 1
SELECT has_schema_privilege('staff', 'app', 'USAGE') AS a, has_schema_privilege('staff', 'public', 'USAGE') AS b, has_database_privilege('staff', 'glassdb', 'CONNECT') AS c, has_function_privilege('lower(text)', 'EXECUTE') AS d;
--> a:bool | b:bool | c:bool | d:bool
--> f | t | t | t
--> SELECT 1
SELECT pg_has_role('bob smith', 'staff', 'MEMBER') AS a, pg_has_role('staff', 'bob smith', 'USAGE') AS b;
--> a:bool | b:bool
--> t | f
--> SELECT 1
SELECT has_table_privilege('t', 'USAGE');
--> ERROR 22023
SELECT has_table_privilege('nobody', 't', 'SELECT');
--> ERROR 42704
SELECT has_sequence_privilege('t', 'USAGE');
--> ERROR 42809
SELECT has_database_privilege('other', 'CONNECT');
--> ERROR 3D000
SELECT rolpassword FROM pg_roles WHERE rolname = 'bob smith';
--> rolpassword:text
--> ********
--> SELECT 1
SET ROLE staff;
--> SET
SELECT has_table_privilege('pg_class', 'SELECT') AS a, has_table_privilege('pg_authid', 'SELECT') AS b;
--> a:bool | b:bool
--> t | f
--> SELECT 1
SELECT count(*) FROM pg_authid;
--> ERROR 42501
SELECT count(*) FROM pg_shadow;
--> ERROR 42501
SELECT 'app.t'::regclass;
--> ERROR 42501
RESET ROLE;
--> RESET

-- A transaction sees its own changes, until it takes them back.
BEGIN;
--> BEGIN
ALTER TABLE t ADD extra int;
--> ALTER TABLE
SELECT count(*) FROM information_schema.columns WHERE table_schema = 'public' AND table_name = 't';
--> count:int8
--> 3
--> SELECT 1
ROLLBACK;
--> ROLLBACK
SELECT count(*) FROM information_schema.columns WHERE table_schema = 'public' AND table_name = 't';
--> count:int8
--> 2
--> SELECT 1
