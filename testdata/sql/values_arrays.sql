-- Text forms.
SELECT '{ a , "b c", NULL, "NULL", "", "q\"\\" }'::text[] AS a, '[0:1]={1,2}'::int[] AS b, '{}'::date[] AS c, ARRAY[1.5, 2]::int[] AS d, '{abc}'::varchar(2)[] AS e, '1 2'::int2vector AS f;
--> a:_text | b:_int4 | c:_date | d:_int4 | e:_varchar | f:22
--> {a,"b c",NULL,"NULL","","q\"\\"} | [0:1]={1,2} | {} | {2,2} | {ab} | 1 2
--> SELECT 1
SELECT ROW(1, NULL, '', 'a b', 'q"', ARRAY[1, 2], ROW('x y'))::text;
--> row:text
--> (1,,"","a b","q""","{1,2}","(""x y"")")
--> SELECT 1
SELECT '{1,}'::int[];
--> ERROR 22P02
SELECT '{a}'::int[];
--> ERROR 22P02
SELECT '[1:3]={1}'::int[];
--> ERROR 22P02

-- Shape.
SELECT a, cardinality(a), array_length(a, 1), array_lower(a, 1), array_upper(a, 1), array_upper(a, 2) AS second, array_ndims(a), array_dims(a)
FROM (VALUES ('{1,2}'::int[]), ('[0:2]={1,NULL,3}'), ('{}'), (NULL)) t(a);
--> a:_int4 | cardinality:int4 | array_length:int4 | array_lower:int4 | array_upper:int4 | second:int4 | array_ndims:int4 | array_dims:text
--> NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL
--> [0:2]={1,NULL,3} | 3 | 3 | 0 | 2 | NULL | 1 | [0:2]
--> {1,2} | 2 | 2 | 1 | 2 | NULL | 1 | [1:2]
--> {} | 0 | NULL | NULL | NULL | NULL | NULL | NULL
--> SELECT 4
SELECT generate_subscripts('[0:2]={a,b,c}'::text[], 1, true), unnest('{a,NULL}'::text[]);
--> generate_subscripts:int4 | unnest:text
--> 0 | NULL
--> 1 | NULL
--> 2 | a
--> SELECT 3

-- Joining finds the elements' common type, and passes over NULL arrays.
SELECT ARRAY[1] || 2.5 AS a, 0 || '[0:0]={1}'::int[] AS b, ARRAY[1] || '{2}' AS c, ARRAY[1] || NULL::int[] AS d, array_append(NULL, 1) AS e, array_cat('{}', ARRAY['a']) AS f;
--> a:_numeric | b:_int4 | c:_int4 | d:_int4 | e:_int4 | f:_text
--> {1,2.5} | [0:1]={0,1} | {1,2} | {1} | {1} | {a}
--> SELECT 1
SELECT array_fill(7, ARRAY[2], ARRAY[0]), trim_array(ARRAY[1, 2, 3], 1), array_to_string(ARRAY[1, NULL, 3], ',') AS c, array_to_string(ARRAY[1, NULL], ',', '*') AS d;
--> array_fill:_int4 | trim_array:_int4 | c:text | d:text
--> [0:1]={7,7} | {1,2} | 1,3 | 1,*
--> SELECT 1
SELECT array_fill(1, ARRAY[2000000000]);
--> ERROR 54000
SELECT trim_array(ARRAY[1], 2);
--> ERROR 2202E
SELECT ARRAY[1] || 'a'::text;
--> ERROR 42883

-- Searching and order.
SELECT ARRAY[1, 2] @> ARRAY[2, 2] AS a, ARRAY[NULL::int] <@ ARRAY[NULL::int] AS b, ARRAY[1, 2] && ARRAY[3, 2] AS c, '{}' <@ ARRAY[1] AS d,
  ARRAY(SELECT generate_series(40, 1, -1)) @> ARRAY(SELECT generate_series(1, 20)) AS e;
--> a:bool | b:bool | c:bool | d:bool | e:bool
--> t | f | t | t | t
--> SELECT 1
SELECT array_position(a, NULL), array_position(a, 1, 2) AS later, array_positions(a, 1), array_remove(a, 1), array_replace(a, NULL, 0) FROM (VALUES (ARRAY[1, NULL, 1])) t(a);
--> array_position:int4 | later:int4 | array_positions:_int4 | array_remove:_int4 | array_replace:_int4
--> 2 | 3 | {1,3} | {NULL} | {1,0,1}
--> SELECT 1
SELECT a FROM (VALUES ('{1,NULL}'::int[]), ('{1}'), ('{}'), ('{1,2}'), ('{0,9}')) t(a) ORDER BY a;
--> a:_int4
--> {}
--> {0,9}
--> {1}
--> {1,2}
--> {1,NULL}
--> SELECT 5
SELECT ARRAY[1] = ARRAY[1::int8];
--> ERROR 42883
SELECT ARRAY['1'::json] = ARRAY['1'::json];
--> ERROR 42883

-- Series.
SELECT generate_series(9223372036854775806, 9223372036854775807) AS a, generate_series(1, 0, -1) AS b, generate_series(0.5, 1.2, 0.25) AS c;
--> a:int8 | b:int4 | c:numeric
--> 9223372036854775806 | 1 | 0.5
--> 9223372036854775807 | 0 | 0.75
--> NULL | NULL | 1.00
--> SELECT 3
SELECT generate_series(1, 2, 0);
--> ERROR 22023
