-- Queries of the catalog that must give the same rows on GlassDB as on PostgreSQL, after schema.sql. OIDs differ, so
-- they are shown as names.
\set ours '(''public'', ''Sales'')'
\set relations '(SELECT c.oid FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace WHERE nspname IN ' :ours ')'

SELECT relname, relowner::regrole, relam, relkind, relnatts, relchecks, relhasindex, relhasrules, relhastriggers, relreplident, relacl
FROM pg_class WHERE oid IN :relations ORDER BY 1;
SELECT attrelid::regclass::text, attname, atttypid, attlen, attnum, attndims, atttypmod, attbyval, attalign, attstorage, attnotnull,
       atthasdef, attidentity, attgenerated, attisdropped, attcollation
FROM pg_attribute WHERE attrelid IN :relations AND attnum > 0 ORDER BY 1, attnum;
SELECT indexrelid::regclass::text, indnatts, indisunique, indisprimary, indkey, indcollation, indclass, indoption,
       pg_get_indexdef(indexrelid), pg_get_indexdef(indexrelid, 1, true)
FROM pg_index WHERE indrelid IN :relations ORDER BY 1;
SELECT conname, contype, condeferrable, condeferred, conrelid::regclass, conindid::regclass, confrelid::regclass, confupdtype,
       confdeltype, confmatchtype, connoinherit, confkey, pg_get_constraintdef(oid), obj_description(oid, 'pg_constraint')
FROM pg_constraint WHERE conrelid IN :relations ORDER BY 1;
SELECT oid, typname, typlen, typbyval, typtype, typcategory, typispreferred, typsubscript, typelem, typarray, typinput::regprocedure,
       typoutput::regprocedure, typreceive::regprocedure, typsend::regprocedure, typmodin::regprocedure,
       typalign, typstorage, typcollation, format_type(oid, NULL), format_type(oid, -1)
FROM pg_type WHERE oid IN (SELECT atttypid FROM pg_attribute WHERE attnum > 0 AND (attrelid IN :relations OR attrelid IN (1247, 1255, 1259, 2610))) ORDER BY 1;
SELECT DISTINCT pg_describe_object(classid, objid, objsubid), pg_describe_object(refclassid, refobjid, refobjsubid), deptype FROM pg_depend
WHERE refobjid IN :relations AND refclassid = 'pg_class'::regclass AND classid <> 'pg_trigger'::regclass
  AND pg_describe_object(classid, objid, 0) NOT LIKE 'toast%' AND (classid <> 'pg_rewrite'::regclass OR refobjsubid > 0) ORDER BY 1, 2, 3;
SELECT * FROM pg_tables WHERE schemaname IN :ours ORDER BY 1, 2;
SELECT * FROM pg_views WHERE schemaname IN :ours ORDER BY 1, 2;
SELECT * FROM pg_indexes WHERE schemaname IN :ours ORDER BY 1, 2, 3;
SELECT * FROM pg_sequences ORDER BY 1, 2;
SELECT count(*), md5(string_agg(k::text, ',' ORDER BY word)) FROM pg_get_keywords() k;

SELECT * FROM information_schema.schemata WHERE schema_name IN :ours ORDER BY 2;
SELECT * FROM information_schema.tables WHERE table_schema IN :ours ORDER BY 2, 3;
SELECT * FROM information_schema.columns WHERE table_schema IN :ours ORDER BY 2, 3, ordinal_position;
SELECT * FROM information_schema.element_types WHERE object_schema IN :ours ORDER BY 2, 3, 5;
SELECT * FROM information_schema.views WHERE table_schema IN :ours ORDER BY 2, 3;
SELECT * FROM information_schema.view_table_usage WHERE view_schema IN :ours ORDER BY 2, 3, 6;
SELECT * FROM information_schema.view_column_usage WHERE view_schema IN :ours ORDER BY 2, 3, 6, 7;
SELECT * FROM information_schema.sequences ORDER BY 2, 3;
SELECT * FROM information_schema.table_constraints WHERE table_schema IN :ours AND constraint_name NOT LIKE '%not_null' ORDER BY 3;
SELECT check_clause FROM information_schema.check_constraints WHERE constraint_schema IN :ours ORDER BY 1;
SELECT * FROM information_schema.key_column_usage WHERE table_schema IN :ours ORDER BY 3, ordinal_position;
SELECT * FROM information_schema.referential_constraints ORDER BY 3;
SELECT * FROM information_schema.constraint_column_usage WHERE table_schema IN :ours ORDER BY constraint_name, column_name;
SELECT * FROM information_schema.constraint_table_usage WHERE table_schema IN :ours ORDER BY constraint_name;
SELECT * FROM information_schema.table_privileges WHERE table_schema IN :ours ORDER BY 4, 5, 2, 6;
SELECT * FROM information_schema.usage_privileges WHERE object_schema IN :ours ORDER BY 4, 5, 2;

-- A role sees only what it has some privilege on.
SET ROLE clerk;
SELECT table_name, count(*) FROM information_schema.columns WHERE table_schema IN :ours GROUP BY 1 ORDER BY 1;
SELECT table_name, view_definition FROM information_schema.views WHERE table_schema IN :ours ORDER BY 1;
SELECT table_name, constraint_type FROM information_schema.table_constraints WHERE table_schema IN :ours ORDER BY 1, 2;
SELECT * FROM information_schema.role_table_grants WHERE table_schema IN :ours ORDER BY 5, 2, 6;
SELECT table_name, privilege_type, count(*) FROM information_schema.column_privileges WHERE table_schema IN :ours GROUP BY 1, 2 ORDER BY 1, 2;
SELECT * FROM information_schema.applicable_roles ORDER BY 1, 2;
SELECT * FROM information_schema.enabled_roles ORDER BY 1;
SELECT sequencename, last_value FROM pg_sequences ORDER BY 1;
