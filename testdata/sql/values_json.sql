-- json keeps its text; jsonb sorts keys, drops repeated ones and rewrites numbers and escapes.
SELECT x::json, x::jsonb FROM unnest(ARRAY['{"bb":1, "a":2,"c":[ ],"a":3}', ' [1e2, 1.50, -0, 1E-2] ', '"\u00e9\/\ud83d\ude00\u0001"', 'null']) x;
SELECT ''::json;
SELECT '{"a":1,}'::json;
SELECT '[01]'::jsonb;
SELECT '"\x"'::json;
SELECT 'nul'::json;
SELECT '"\ud83d"'::jsonb;
SELECT '"\u0000"'::jsonb;
SELECT repeat('[', 1000000)::jsonb;
SELECT '1'::json = '1'::json;

-- Order and equality.
SELECT x FROM unnest(ARRAY['{"a":1}', '{}', '[2]', '[1,1]', '[]', 'true', 'false', '10', '9.5', '"b"', '"aa"', 'null', '{"b":1,"aa":1}', '{"c":0,"d":0}']::jsonb[]) x ORDER BY x;
SELECT count(DISTINCT x) FROM unnest(ARRAY['{"a":1.0}', '{"a":1}', '{"a":"1"}']::jsonb[]) x;

-- Reading.
CREATE TABLE docs (id int PRIMARY KEY, j json, b jsonb);
INSERT INTO docs SELECT n, x::json, x::jsonb FROM unnest(ARRAY['{"a": {"b": [1, "two", null]}, "n": null, "s": "x\ty"}', '[1, {"a":2}, "a"]', '"a"', '5']) WITH ORDINALITY t(x, n);
SELECT id, j -> 'a' AS a, j ->> 's' AS b, j -> 'n' AS c, j ->> 'n' AS d, j -> -2 AS e, j ->> 0 AS f, j #> '{a,b,1}' AS g, j #>> '{}' AS h, json_typeof(j) FROM docs;
SELECT id, b -> 'a' AS a, b ->> 's' AS b, b -> -2 AS e, b ->> 0 AS f, b #>> '{a,b,-2}' AS g, jsonb_extract_path_text(b, '1', 'a') AS h, jsonb_typeof(b) FROM docs;
SELECT id, b ? 'a' AS a, b ?| '{x,s}' AS b, b ?& '{a,n}' AS c, b @> '{"a":{"b":[null,1.0]}}' AS d, b @> '"a"' AS e, '[{}]' <@ b AS f, b @> '[[1]]' AS g FROM docs;
SELECT key, value FROM docs, json_each(j) WHERE id = 1;
SELECT key, value FROM docs, jsonb_each_text(b) WHERE id = 1;
SELECT value FROM docs, jsonb_array_elements(b) WHERE id = 2;
SELECT json_array_elements_text('["a", null, [1]]'), jsonb_object_keys('{"bb":1,"a":2}'), jsonb_array_length('[1,[2,3]]');
SELECT * FROM json_to_record('{"a":1,"b":[1,2],"c":{"x":1},"d":"2024-02-29"}') AS t(a int, b int[], c jsonb, d date, e text);
SELECT * FROM jsonb_to_recordset('[{"a":1.26,"b":"x"},{"b":null}]') AS t(a numeric(3, 1), b text);
SELECT '1.5'::jsonb::int AS a, '1.5'::jsonb::numeric AS b, 'true'::jsonb::bool AS c, '{"b":1,"a":2}'::json::jsonb AS d;
SELECT '"1"'::jsonb::int;
SELECT jsonb_array_length('{}');
SELECT jsonb_array_elements('1');
SELECT json_each('[]');

-- Editing.
SELECT '{"a":1,"b":2}'::jsonb || '{"a":[]}' AS a, '[1]'::jsonb || '2' AS b, '{}'::jsonb || '[]' AS c, '{"a":1,"b":2}'::jsonb - 'a' AS d,
  '["a",1,"a"]'::jsonb - 'a' AS e, '[1,2,3]'::jsonb - -1 AS f, '{"a":1,"b":2,"c":3}'::jsonb - '{a,c}'::text[] AS g;
SELECT p, jsonb_set(d, p::text[], '0'), jsonb_set(d, p::text[], '0', false) AS existing, d #- p::text[] AS deleted
FROM (VALUES ('{"a":[1,2],"bb":{}}'::jsonb)) t(d), unnest(ARRAY['{a}', '{c}', '{a,-1}', '{a,9}', '{a,-9}', '{bb,x}', '{x,y}', '{a,0,z}', '{}']) p;
SELECT jsonb_insert('[1,2]', '{1}', '0') AS a, jsonb_insert('[1,2]', '{1}', '0', true) AS b, jsonb_set_lax('{"a":1}', '{a}', NULL) AS c,
  jsonb_set_lax('{"a":1}', '{a}', NULL, null_value_treatment => 'delete_key') AS d;
SELECT jsonb_strip_nulls('{"a":null,"b":[null,{"c":null}]}'), json_strip_nulls('{"b": 1e2, "a": null}'), jsonb_pretty('{"a":[1,{}],"b":[]}');
SELECT jsonb_insert('{"a":1}', '{a}', '2');
SELECT jsonb_set('[1]', '{a}', '2');
SELECT jsonb_set('1', '{a}', '2');

-- Building.
SELECT json_build_array(1, 1.50, 'NaN'::float8, true, NULL, 'a"b', date '2024-02-29', timestamp '2024-02-29 01:02:03.5', timestamptz '2024-02-29 01:02Z', interval '1 day', '\x01'::bytea, ARRAY[1, NULL], ROW(1, 'x'));
SELECT json_build_object('b', 1, 2, '{"x" : 1}'::json), jsonb_build_object('b', 1, 'a', ARRAY['x'], 'b', 2), jsonb_build_object() AS c, jsonb_build_array(VARIADIC ARRAY[1, 2]) AS d;
SELECT row_to_json(t), to_jsonb(t), array_to_json(ARRAY[t, t], true), to_json('a'::text) FROM (SELECT 1 AS zz, 'x' AS a) t;
SELECT json_object('{a,1,b,NULL}') AS a, jsonb_object('{b,a}', '{1,2}') AS b;
SELECT json_agg(n ORDER BY n), jsonb_agg(n ORDER BY n), json_agg(t ORDER BY n) AS rows, json_object_agg(k, n ORDER BY n), jsonb_object_agg(k, n ORDER BY n)
FROM (VALUES ('b', 1), ('a', 2), ('b', NULL)) t(k, n);
SELECT json_agg(1), jsonb_object_agg(1, 1) WHERE false;
SELECT json_build_object('a');
SELECT jsonb_build_object(NULL, 1);
SELECT json_build_object(ARRAY[1], 1);
SELECT to_json('a');
