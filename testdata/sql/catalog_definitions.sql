-- Definitions are printed with the casts, operators and parentheses that PostgreSQL shows.
CREATE TABLE t (id int PRIMARY KEY, a varchar(10), s text, n numeric, f float8, d date, j jsonb, b bool, list int[], big int8);
--> CREATE TABLE
ALTER TABLE t ADD CONSTRAINT c01 CHECK (a <> '' AND length(a) > 1 OR a IS NULL), ADD CONSTRAINT c02 CHECK (n NOT BETWEEN 1 AND 10.5);
--> ALTER TABLE
ALTER TABLE t ADD CONSTRAINT c03 CHECK (big IN (1, -3) AND a NOT IN ('c', 'd') AND s IN ('x')), ADD CONSTRAINT c04 CHECK (s LIKE 'a%' AND a ILIKE 'b' AND s !~ '\d''');
--> ALTER TABLE
ALTER TABLE t ADD CONSTRAINT c05 CHECK (NOT f = 2 AND -f < (1 + 2) * 3 - (4 - 5)), ADD CONSTRAINT c06 CHECK (j->>'a' IS NOT NULL AND b IS NOT TRUE);
--> ALTER TABLE
ALTER TABLE t ADD CONSTRAINT c07 CHECK (CASE WHEN id > 1 THEN true ELSE coalesce(id, 0)::text = upper(a) END), ADD CONSTRAINT c08 CHECK (d > '2020-1-1' AND n::int > 1.0::float8);
--> ALTER TABLE
ALTER TABLE t ADD CONSTRAINT c09 CHECK (extract(year FROM d) > 2000 AND trim(s) <> substring(s FROM 1 FOR 2) AND position('a' IN s) > 0);
--> ALTER TABLE
ALTER TABLE t ADD CONSTRAINT c10 CHECK (id IS DISTINCT FROM 1 AND id = ANY (list) AND list[1] > greatest(1, id) AND nullif(id, 1) > 0) NOT VALID;
--> ALTER TABLE
SELECT pg_get_constraintdef(oid) FROM pg_constraint WHERE conrelid = 't'::regclass ORDER BY conname;
--> pg_get_constraintdef:text
--> CHECK (((((a)::text <> ''::text) AND (length((a)::text) > 1)) OR (a IS NULL)))
--> CHECK (((n < (1)::numeric) OR (n > 10.5)))
--> CHECK (((big = ANY (ARRAY[(1)::bigint, ('-3'::integer)::bigint])) AND ((a)::text <> ALL ((ARRAY['c'::character varying, 'd'::character varying])::text[])) AND (s = 'x'::text)))
--> CHECK (((s ~~ 'a%'::text) AND ((a)::text ~~* 'b'::text) AND (s !~ '\d'''::text)))
--> CHECK (((NOT (f = (2)::double precision)) AND ((- f) < ((((1 + 2) * 3) - (4 - 5)))::double precision)))
--> CHECK ((((j ->> 'a'::text) IS NOT NULL) AND (b IS NOT TRUE)))
--> "CHECK (\nCASE\n    WHEN (id > 1) THEN true\n    ELSE ((COALESCE(id, 0))::text = upper((a)::text))\nEND)"
--> CHECK (((d > '2020-01-01'::date) AND (((n)::integer)::double precision > (1.0)::double precision)))
--> CHECK (((EXTRACT(year FROM d) > (2000)::numeric) AND (TRIM(BOTH FROM s) <> SUBSTRING(s FROM 1 FOR 2)) AND (POSITION(('a'::text) IN (s)) > 0)))
--> CHECK (((id IS DISTINCT FROM 1) AND (id = ANY (list)) AND (list[1] > GREATEST(1, id)) AND (NULLIF(id, 1) > 0))) NOT VALID
--> PRIMARY KEY (id)
--> SELECT 11
SELECT pg_get_constraintdef(oid, true) FROM pg_constraint WHERE conrelid = 't'::regclass ORDER BY conname;
--> pg_get_constraintdef:text
--> CHECK (a::text <> ''::text AND length(a::text) > 1 OR a IS NULL)
--> CHECK (n < 1::numeric OR n > 10.5)
--> CHECK ((big = ANY (ARRAY[1::bigint, '-3'::integer::bigint])) AND (a::text <> ALL (ARRAY['c'::character varying, 'd'::character varying]::text[])) AND s = 'x'::text)
--> CHECK (s ~~ 'a%'::text AND a::text ~~* 'b'::text AND s !~ '\d'''::text)
--> CHECK (NOT f = 2::double precision AND (- f) < ((1 + 2) * 3 - (4 - 5))::double precision)
--> CHECK ((j ->> 'a'::text) IS NOT NULL AND b IS NOT TRUE)
--> "CHECK (\nCASE\n    WHEN id > 1 THEN true\n    ELSE COALESCE(id, 0)::text = upper(a::text)\nEND)"
--> CHECK (d > '2020-01-01'::date AND n::integer::double precision > 1.0::double precision)
--> CHECK (EXTRACT(year FROM d) > 2000::numeric AND TRIM(BOTH FROM s) <> SUBSTRING(s FROM 1 FOR 2) AND POSITION(('a'::text) IN (s)) > 0)
--> CHECK (id IS DISTINCT FROM 1 AND (id = ANY (list)) AND list[1] > GREATEST(1, id) AND NULLIF(id, 1) > 0) NOT VALID
--> PRIMARY KEY (id)
--> SELECT 11

CREATE TABLE u (id int, t int, note text);
--> CREATE TABLE
CREATE VIEW v1 AS SELECT DISTINCT ON (t) *, 1 AS one FROM u WHERE id > ALL (SELECT id FROM u) ORDER BY t, id DESC NULLS LAST OFFSET 1;
--> CREATE VIEW
CREATE VIEW v2 AS WITH RECURSIVE r(n) AS (SELECT 1 AS n UNION ALL SELECT n + 1 FROM r x WHERE n < 3) SELECT n FROM r;
--> CREATE VIEW
CREATE VIEW v3 AS SELECT x.k, y.n, sum(x.k) OVER w, string_agg(DISTINCT x.v, ',' ORDER BY x.v) FROM (VALUES (1, 'a'), (2, 'b')) x(k, v), unnest(ARRAY[1]) WITH ORDINALITY y(e, n) GROUP BY 1, 2 WINDOW w AS (ORDER BY x.k ROWS BETWEEN 1 PRECEDING AND CURRENT ROW);
--> CREATE VIEW
CREATE VIEW v4 AS SELECT id, u.note, l.m FROM t FULL JOIN u USING (id) LEFT JOIN LATERAL (SELECT max(z.id) AS m FROM u z WHERE z.t = u.t) l ON true;
--> CREATE VIEW
CREATE VIEW v5 AS (SELECT id FROM t ORDER BY id LIMIT 1) UNION SELECT t FROM u EXCEPT SELECT 1;
--> CREATE VIEW
SELECT pg_get_viewdef(oid) FROM pg_class WHERE relname ~ '^v\d$' ORDER BY relname;
--> pg_get_viewdef:text
--> " SELECT DISTINCT ON (u.t) u.id,\n    u.t,\n    u.note,\n    1 AS one\n   FROM u\n  WHERE (u.id > ALL ( SELECT u_1.id\n           FROM u u_1))\n  ORDER BY u.t, u.id DESC NULLS LAST\n OFFSET 1;"
--> " WITH RECURSIVE r(n) AS (\n         SELECT 1 AS n\n        UNION ALL\n         SELECT (x.n + 1)\n           FROM r x\n          WHERE (x.n < 3)\n        )\n SELECT r.n\n   FROM r;"
--> " SELECT x.k,\n    y.n,\n    sum(x.k) OVER w AS sum,\n    string_agg(DISTINCT x.v, ','::text ORDER BY x.v) AS string_agg\n   FROM ( VALUES (1,'a'::text), (2,'b'::text)) x(k, v),\n    unnest(ARRAY[1]) WITH ORDINALITY y(e, n)\n  GROUP BY x.k, y.n\n  WINDOW w AS (ORDER BY x.k ROWS BETWEEN 1 PRECEDING AND CURRENT ROW);"
--> " SELECT id,\n    u.note,\n    l.m\n   FROM ((t\n     FULL JOIN u USING (id))\n     LEFT JOIN LATERAL ( SELECT max(z.id) AS m\n           FROM u z\n          WHERE (z.t = u.t)) l ON (true));"
--> "(\n        ( SELECT t.id\n           FROM t\n          ORDER BY t.id\n         LIMIT 1)\n        UNION\n         SELECT u.t AS id\n           FROM u\n) EXCEPT\n SELECT 1 AS id;"
--> SELECT 5
SELECT pg_get_viewdef(oid, true) FROM pg_class WHERE relname ~ '^v\d$' ORDER BY relname;
--> pg_get_viewdef:text
--> " SELECT DISTINCT ON (u.t) u.id,\n    u.t,\n    u.note,\n    1 AS one\n   FROM u\n  WHERE (u.id > ALL ( SELECT u_1.id\n           FROM u u_1))\n  ORDER BY u.t, u.id DESC NULLS LAST\n OFFSET 1;"
--> " WITH RECURSIVE r(n) AS (\n         SELECT 1 AS n\n        UNION ALL\n         SELECT x.n + 1\n           FROM r x\n          WHERE x.n < 3\n        )\n SELECT r.n\n   FROM r;"
--> " SELECT x.k,\n    y.n,\n    sum(x.k) OVER w AS sum,\n    string_agg(DISTINCT x.v, ','::text ORDER BY x.v) AS string_agg\n   FROM ( VALUES (1,'a'::text), (2,'b'::text)) x(k, v),\n    unnest(ARRAY[1]) WITH ORDINALITY y(e, n)\n  GROUP BY x.k, y.n\n  WINDOW w AS (ORDER BY x.k ROWS BETWEEN 1 PRECEDING AND CURRENT ROW);"
--> " SELECT id,\n    u.note,\n    l.m\n   FROM t\n     FULL JOIN u USING (id)\n     LEFT JOIN LATERAL ( SELECT max(z.id) AS m\n           FROM u z\n          WHERE z.t = u.t) l ON true;"
--> "(\n        ( SELECT t.id\n           FROM t\n          ORDER BY t.id\n         LIMIT 1)\n        UNION\n         SELECT u.t AS id\n           FROM u\n) EXCEPT\n SELECT 1 AS id;"
--> SELECT 5

-- A view is printed with today's names, and without the columns that came after its star.
ALTER TABLE u RENAME note TO remark;
--> ALTER TABLE
ALTER TABLE u ADD later int;
--> ALTER TABLE
ALTER TABLE u RENAME TO w;
--> ALTER TABLE
SELECT pg_get_viewdef('v1');
--> pg_get_viewdef:text
--> " SELECT DISTINCT ON (w.t) w.id,\n    w.t,\n    w.remark AS note,\n    1 AS one\n   FROM w\n  WHERE (w.id > ALL ( SELECT w_1.id\n           FROM w w_1))\n  ORDER BY w.t, w.id DESC NULLS LAST\n OFFSET 1;"
--> SELECT 1
