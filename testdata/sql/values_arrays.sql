-- Text forms.
SELECT '{ a , "b c", NULL, "NULL", "", "q\"\\" }'::text[] AS a, '[0:1]={1,2}'::int[] AS b, '{}'::date[] AS c, ARRAY[1.5, 2]::int[] AS d, '{abc}'::varchar(2)[] AS e, '1 2'::int2vector AS f;
SELECT ROW(1, NULL, '', 'a b', 'q"', ARRAY[1, 2], ROW('x y'))::text;
SELECT '{1,}'::int[];
SELECT '{a}'::int[];
SELECT '[1:3]={1}'::int[];

-- Shape.
SELECT a, cardinality(a), array_length(a, 1), array_lower(a, 1), array_upper(a, 1), array_upper(a, 2) AS second, array_ndims(a), array_dims(a)
FROM (VALUES ('{1,2}'::int[]), ('[0:2]={1,NULL,3}'), ('{}'), (NULL)) t(a);
SELECT generate_subscripts('[0:2]={a,b,c}'::text[], 1, true), unnest('{a,NULL}'::text[]);

-- Joining finds the elements' common type, and passes over NULL arrays.
SELECT ARRAY[1] || 2.5 AS a, 0 || '[0:0]={1}'::int[] AS b, ARRAY[1] || '{2}' AS c, ARRAY[1] || NULL::int[] AS d, array_append(NULL, 1) AS e, array_cat('{}', ARRAY['a']) AS f;
SELECT array_fill(7, ARRAY[2], ARRAY[0]), trim_array(ARRAY[1, 2, 3], 1), array_to_string(ARRAY[1, NULL, 3], ',') AS c, array_to_string(ARRAY[1, NULL], ',', '*') AS d;
SELECT array_fill(1, ARRAY[2000000000]);
SELECT trim_array(ARRAY[1], 2);
SELECT ARRAY[1] || 'a'::text;

-- Searching and order.
SELECT ARRAY[1, 2] @> ARRAY[2, 2] AS a, ARRAY[NULL::int] <@ ARRAY[NULL::int] AS b, ARRAY[1, 2] && ARRAY[3, 2] AS c, '{}' <@ ARRAY[1] AS d,
  ARRAY(SELECT generate_series(40, 1, -1)) @> ARRAY(SELECT generate_series(1, 20)) AS e;
SELECT array_position(a, NULL), array_position(a, 1, 2) AS later, array_positions(a, 1), array_remove(a, 1), array_replace(a, NULL, 0) FROM (VALUES (ARRAY[1, NULL, 1])) t(a);
SELECT a FROM (VALUES ('{1,NULL}'::int[]), ('{1}'), ('{}'), ('{1,2}'), ('{0,9}')) t(a) ORDER BY a;
SELECT ARRAY[1] = ARRAY[1::int8];
SELECT ARRAY['1'::json] = ARRAY['1'::json];

-- Series.
SELECT generate_series(9223372036854775806, 9223372036854775807) AS a, generate_series(1, 0, -1) AS b, generate_series(0.5, 1.2, 0.25) AS c;
SELECT generate_series(1, 2, 0);
