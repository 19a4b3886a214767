-- Expressions: their values, types and column names.

-- Literals take the narrowest type that holds them.
SELECT 1, 2147483648, -2147483648, 9223372036854775808, 1.50, 1e3, 'a', NULL, true;
--> ?column?:int4 | ?column?:int8 | ?column?:int4 | ?column?:numeric | ?column?:numeric | ?column?:numeric | ?column?:text | ?column?:text | ?column?:bool
--> 1 | 2147483648 | -2147483648 | 9223372036854775808 | 1.50 | 1000 | a | NULL | t
--> SELECT 1
SELECT 1::int2, '1'::int8, CAST(1.5 AS int), 'abc'::char(2), 'abc'::varchar(2), 1.005::numeric(4,2), date '2020-01-02';
--> int2:int2 | int8:int8 | int4:int4 | bpchar:bpchar | varchar:varchar | numeric:numeric | date:date
--> 1 | 1 | 2 | ab | ab | 1.01 | 2020-01-02
--> SELECT 1
SELECT (SELECT 1 AS inner_name), (SELECT 1)::text, EXISTS (SELECT), ARRAY(SELECT 1), CASE WHEN true THEN 1 END, ROW(1), ARRAY[1];
--> inner_name:int4 | ?column?:text | exists:bool | array:_int4 | case:int4 | row:record | array:_int4
--> 1 | 1 | t | {1} | 1 | (1) | {1}
--> SELECT 1
SELECT nullif(1, 1), coalesce(NULL, 2), greatest(1, 2.5, NULL), least('b', 'a'), abs(-1)::text, (1 + 1)::int8, int8('7');
--> nullif:int4 | coalesce:int4 | greatest:numeric | least:text | abs:text | int8:int8 | int8:int8
--> NULL | 2 | 2.5 | a | 1 | 2 | 7
--> SELECT 1
SELECT current_user = session_user AS same, pg_typeof(current_date), pg_typeof(localtimestamp(0)), pg_typeof(user), current_schema;
--> same:bool | pg_typeof:2206 | pg_typeof:2206 | pg_typeof:2206 | current_schema:name
--> t | date | timestamp without time zone | name | public
--> SELECT 1
SELECT;
-->
-->
--> SELECT 1

-- Three-valued logic.
SELECT a, b, a AND b AS "and", a OR b AS "or", NOT a AS "not", a IS DISTINCT FROM b AS differ
FROM (VALUES (true), (false), (NULL)) x (a), (VALUES (true), (false), (NULL)) y (b);
--> a:bool | b:bool | and:bool | or:bool | not:bool | differ:bool
--> NULL | NULL | NULL | NULL | NULL | f
--> NULL | f | f | NULL | NULL | t
--> NULL | t | NULL | t | NULL | t
--> f | NULL | f | NULL | t | t
--> f | f | f | f | t | f
--> f | t | f | t | t | t
--> t | NULL | NULL | t | f | t
--> t | f | f | t | f | t
--> t | t | t | t | f | f
--> SELECT 9
SELECT a, a IS TRUE, a IS NOT TRUE, a IS FALSE, a IS NOT FALSE, a IS UNKNOWN, a IS NOT UNKNOWN FROM (VALUES (true), (false), (NULL)) x (a);
--> a:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool
--> NULL | f | t | f | t | t | f
--> f | f | t | t | f | f | t
--> t | t | f | f | t | f | t
--> SELECT 3
SELECT 1 IN (1, NULL), 2 IN (1, NULL), 2 NOT IN (1, NULL), 2 NOT IN (1, 3), 1 IN (1.0, 2), 'a' IN ('a'), NULL IN (1, 2);
--> ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool
--> t | NULL | NULL | t | t | t | NULL
--> SELECT 1
SELECT n, n IN (1, 2, 3, 4, 5, 6, 7, 8, 9, 10), n NOT IN (1, 2, 3, 4, 5, 6, 7, 8, 9, NULL), n IN (n + 1, 0, 20)
FROM (VALUES (1), (20), (NULL)) x (n);
--> n:int4 | ?column?:bool | ?column?:bool | ?column?:bool
--> 1 | t | f | f
--> 20 | f | NULL | t
--> NULL | NULL | NULL | NULL
--> SELECT 3
SELECT 1 = ANY ('{1,2}'), 1 < ALL (ARRAY[2, NULL]), 1 = ANY ('{}'), NULL::int = ALL ('{}'), 1 = ANY (NULL::int[]), 'ab' LIKE ANY (ARRAY['a%']);
--> ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool
--> t | NULL | f | t | NULL | t
--> SELECT 1
SELECT 2 BETWEEN 1 AND 3, 2 BETWEEN 3 AND 1, 2 BETWEEN SYMMETRIC 3 AND 1, 2 NOT BETWEEN 1 AND NULL, 2 NOT BETWEEN SYMMETRIC 3 AND 1;
--> ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool
--> t | f | t | NULL | f
--> SELECT 1
SELECT 'a_c' LIKE 'a#_c' ESCAPE '#', 'ABC' ILIKE 'a%', 'abc' SIMILAR TO '(a|b)+c', 'abc' OPERATOR(pg_catalog.~) '^a' COLLATE pg_catalog.default;
--> ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool
--> t | t | t | t
--> SELECT 1

-- CASE and COALESCE compute only what they need.
SELECT n, CASE WHEN n = 0 THEN NULL ELSE 6 / n END, CASE n WHEN 0 THEN 'none' WHEN 1 THEN CASE n + 1 WHEN 2 THEN 'one' END ELSE 'many' END,
  coalesce(n, 1 / n) FROM generate_series(0, 2) n;
--> n:int4 | case:int4 | case:text | coalesce:int4
--> 0 | NULL | none | 0
--> 1 | 6 | one | 1
--> 2 | 3 | many | 2
--> SELECT 3
SELECT CASE WHEN true THEN 1 ELSE 2.5 END, CASE WHEN true THEN 'a'::varchar(3) ELSE 'b'::text END, coalesce(1::int2, 1::float4), nullif(1, 2.0);
--> case:numeric | case:text | coalesce:float4 | nullif:numeric
--> 1 | a | 1 | 1
--> SELECT 1

-- Rows compare field by field.
SELECT (1, 2) < (1, 3), (1, NULL) < (2, 0), (1, NULL) < (1, 0), (1, 2) <= (1, 2), (1, NULL) = (2, 1), (1, NULL) <> (1, 1);
--> ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool
--> t | t | NULL | t | f | NULL
--> SELECT 1
SELECT (1, 2) IN ((1, 1), (1, 2)), (1, NULL) IS DISTINCT FROM (1, NULL), (1, NULL) IS NULL, (1, NULL) IS NOT NULL, (NULL, NULL) IS NULL;
--> ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool
--> t | f | f | f | t
--> SELECT 1
SELECT ROW(1, 'a b', NULL), (ROW(1, 2)).f2, (x).b, x, (x).*, row_to_json(x) FROM (SELECT 1 AS a, 'z' AS b) x;
--> row:record | f2:int4 | b:text | x:record | a:int4 | b:text | row_to_json:json
--> (1,"a b",) | 2 | z | (1,z) | 1 | z | {"a":1,"b":"z"}
--> SELECT 1
SELECT (r).f1 FROM (SELECT ROW(n, 2) AS r FROM generate_series(1, 2) n) x;
--> f1:int4
--> 1
--> 2
--> SELECT 2

-- Arrays.
SELECT a[1], a[0], a[4], a[2:], a[:2], a[3:2], a[NULL], (a || 4)[4] FROM (SELECT ARRAY[1, 2, 3] AS a) x;
--> a:int4 | a:int4 | a:int4 | a:_int4 | a:_int4 | a:_int4 | a:int4 | ?column?:int4
--> 1 | NULL | NULL | {2,3} | {1,2} | {} | NULL | 4
--> SELECT 1
SELECT ARRAY[1, 2.5], ARRAY['a', NULL], ARRAY[]::int[], ARRAY['1', '2']::int8[], ('[0:1]={5,6}'::int[])[0], ('7 8'::int2vector)[0], ('abc'::name)[0];
--> array:_numeric | array:_text | array:_int4 | array:_int8 | int4:int4 | int2vector:int2 | name:char
--> {1,2.5} | {a,NULL} | {} | {1,2} | 5 | 7 | a
--> SELECT 1
SELECT j['a'], j['a'][1], j['b'] FROM (SELECT '{"a": [1, 2]}'::jsonb AS j) x;
--> j:jsonb | j:jsonb | j:jsonb
--> [1, 2] | 2 | NULL
--> SELECT 1

-- Functions that return sets run side by side.
SELECT generate_series(1, 3), generate_series(1, 2) * 10, unnest(ARRAY['a']);
--> generate_series:int4 | ?column?:int4 | unnest:text
--> 1 | 10 | a
--> 2 | 20 | NULL
--> 3 | NULL | NULL
--> SELECT 3
SELECT generate_series(1, generate_series(1, 2));
--> generate_series:int4
--> 1
--> 1
--> 2
--> SELECT 3
SELECT n, generate_series(1, n) FROM generate_series(0, 2) n;
--> n:int4 | generate_series:int4
--> 1 | 1
--> 2 | 1
--> 2 | 2
--> SELECT 3
SELECT unnest(ARRAY[1, 2, 2]) AS n, count(*) GROUP BY 1;
--> n:int4 | count:int8
--> 1 | 1
--> 2 | 2
--> SELECT 2
SELECT generate_series(1, n) AS g FROM generate_series(1, 3) n ORDER BY n DESC LIMIT 4;
--> g:int4
--> 1
--> 2
--> 3
--> 1
--> SELECT 4
SELECT (e).key, (e).value FROM (SELECT json_each('{"a": 1, "b": 2}') AS e) x;
--> key:text | value:json
--> a | 1
--> b | 2
--> SELECT 2
SELECT * FROM unnest(ARRAY[1, 2], ARRAY['a']) WITH ORDINALITY;
--> unnest:int4 | unnest:text | ordinality:int8
--> 1 | a | 1
--> 2 | NULL | 2
--> SELECT 2
SELECT * FROM ROWS FROM (generate_series(1, 2), json_each_text('{"k": "v"}')) WITH ORDINALITY AS t (n);
--> n:int4 | key:text | value:text | ordinality:int8
--> 1 | k | v | 1
--> 2 | NULL | NULL | 2
--> SELECT 2
SELECT g, g.g FROM generate_series(1, 2) g;
--> g:int4 | g:int4
--> 1 | 1
--> 2 | 2
--> SELECT 2
SELECT * FROM abs(-1), coalesce(NULL, 'x') AS c, json_array_elements('[1]') AS e;
--> abs:int4 | c:text | value:json
--> 1 | x | 1
--> SELECT 1
SELECT * FROM json_to_recordset('[{"a": 1, "b": "x"}, {"a": 2}]') AS t (a int, b text);
--> a:int4 | b:text
--> 1 | x
--> 2 | NULL
--> SELECT 2
SELECT * FROM jsonb_to_record('{"a": 1}') AS t (a int, b text);
--> a:int4 | b:text
--> 1 | NULL
--> SELECT 1
SELECT * FROM unnest(ARRAY[ROW(1, 'a'::text)]) AS t (a int, b text);
--> a:int4 | b:text
--> 1 | a
--> SELECT 1
VALUES (1, 'a'), (2.5, NULL) ORDER BY 1 DESC;
--> column1:numeric | column2:text
--> 2.5 | NULL
--> 1 | a
--> SELECT 2
