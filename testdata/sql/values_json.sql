-- json keeps its text; jsonb sorts keys, drops repeated ones and rewrites numbers and escapes.
SELECT x::json, x::jsonb FROM unnest(ARRAY['{"bb":1, "a":2,"c":[ ],"a":3}', ' [1e2, 1.50, -0, 1E-2] ', '"\u00e9\/\ud83d\ude00\u0001"', 'null']) x;
--> x:json | x:jsonb
--> " [1e2, 1.50, -0, 1E-2] " | [100, 1.50, 0, 0.01]
--> "\u00e9\/\ud83d\ude00\u0001" | "é/😀\u0001"
--> null | null
--> {"bb":1, "a":2,"c":[ ],"a":3} | {"a": 3, "c": [], "bb": 1}
--> SELECT 4
SELECT ''::json;
--> ERROR 22P02
SELECT '{"a":1,}'::json;
--> ERROR 22P02
SELECT '[01]'::jsonb;
--> ERROR 22P02
SELECT '"\x"'::json;
--> ERROR 22P02
SELECT 'nul'::json;
--> ERROR 22P02
SELECT '"\ud83d"'::jsonb;
--> ERROR 22P02
SELECT '"\u0000"'::jsonb;
--> ERROR 22P05
SELECT repeat('[', 1000000)::jsonb;
--> ERROR 54001
SELECT '1'::json = '1'::json;
--> ERROR 42883

-- Order and equality.
SELECT x FROM unnest(ARRAY['{"a":1}', '{}', '[2]', '[1,1]', '[]', 'true', 'false', '10', '9.5', '"b"', '"aa"', 'null', '{"b":1,"aa":1}', '{"c":0,"d":0}']::jsonb[]) x ORDER BY x;
--> x:jsonb
--> []
--> null
--> "aa"
--> "b"
--> 9.5
--> 10
--> false
--> true
--> [2]
--> [1, 1]
--> {}
--> {"a": 1}
--> {"b": 1, "aa": 1}
--> {"c": 0, "d": 0}
--> SELECT 14
SELECT count(DISTINCT x) FROM unnest(ARRAY['{"a":1.0}', '{"a":1}', '{"a":"1"}']::jsonb[]) x;
--> count:int8
--> 2
--> SELECT 1

-- Reading.
CREATE TABLE docs (id int PRIMARY KEY, j json, b jsonb);
--> CREATE TABLE
INSERT INTO docs SELECT n, x::json, x::jsonb FROM unnest(ARRAY['{"a": {"b": [1, "two", null]}, "n": null, "s": "x\ty"}', '[1, {"a":2}, "a"]', '"a"', '5']) WITH ORDINALITY t(x, n);
--> INSERT 0 4
SELECT id, j -> 'a' AS a, j ->> 's' AS b, j -> 'n' AS c, j ->> 'n' AS d, j -> -2 AS e, j ->> 0 AS f, j #> '{a,b,1}' AS g, j #>> '{}' AS h, json_typeof(j) FROM docs;
--> id:int4 | a:json | b:text | c:json | d:text | e:json | f:text | g:json | h:text | json_typeof:text
--> 1 | {"b": [1, "two", null]} | x	y | null | NULL | NULL | NULL | "two" | {"a": {"b": [1, "two", null]}, "n": null, "s": "x\ty"} | object
--> 2 | NULL | NULL | NULL | NULL | {"a":2} | 1 | NULL | [1, {"a":2}, "a"] | array
--> 3 | NULL | NULL | NULL | NULL | NULL | NULL | NULL | a | string
--> 4 | NULL | NULL | NULL | NULL | NULL | NULL | NULL | 5 | number
--> SELECT 4
SELECT id, b -> 'a' AS a, b ->> 's' AS b, b -> -2 AS e, b ->> 0 AS f, b #>> '{a,b,-2}' AS g, jsonb_extract_path_text(b, '1', 'a') AS h, jsonb_typeof(b) FROM docs;
--> id:int4 | a:jsonb | b:text | e:jsonb | f:text | g:text | h:text | jsonb_typeof:text
--> 1 | {"b": [1, "two", null]} | x	y | NULL | NULL | two | NULL | object
--> 2 | NULL | NULL | {"a": 2} | 1 | NULL | 2 | array
--> 3 | NULL | NULL | NULL | a | NULL | NULL | string
--> 4 | NULL | NULL | NULL | 5 | NULL | NULL | number
--> SELECT 4
SELECT id, b ? 'a' AS a, b ?| '{x,s}' AS b, b ?& '{a,n}' AS c, b @> '{"a":{"b":[null,1.0]}}' AS d, b @> '"a"' AS e, '[{}]' <@ b AS f, b @> '[[1]]' AS g FROM docs;
--> id:int4 | a:bool | b:bool | c:bool | d:bool | e:bool | f:bool | g:bool
--> 1 | t | t | t | t | f | f | f
--> 2 | t | f | f | f | t | t | f
--> 3 | t | f | f | f | t | f | f
--> 4 | f | f | f | f | f | f | f
--> SELECT 4
SELECT key, value FROM docs, json_each(j) WHERE id = 1;
--> key:text | value:json
--> a | {"b": [1, "two", null]}
--> n | null
--> s | "x\ty"
--> SELECT 3
SELECT key, value FROM docs, jsonb_each_text(b) WHERE id = 1;
--> key:text | value:text
--> a | {"b": [1, "two", null]}
--> n | NULL
--> s | x	y
--> SELECT 3
SELECT value FROM docs, jsonb_array_elements(b) WHERE id = 2;
--> value:jsonb
--> "a"
--> 1
--> {"a": 2}
--> SELECT 3
SELECT json_array_elements_text('["a", null, [1]]'), jsonb_object_keys('{"bb":1,"a":2}'), jsonb_array_length('[1,[2,3]]');
--> json_array_elements_text:text | jsonb_object_keys:text | jsonb_array_length:int4
--> NULL | bb | 2
--> [1] | NULL | 2
--> a | a | 2
--> SELECT 3
SELECT * FROM json_to_record('{"a":1,"b":[1,2],"c":{"x":1},"d":"2024-02-29"}') AS t(a int, b int[], c jsonb, d date, e text);
--> a:int4 | b:_int4 | c:jsonb | d:date | e:text
--> 1 | {1,2} | {"x": 1} | 2024-02-29 | NULL
--> SELECT 1
SELECT * FROM jsonb_to_recordset('[{"a":1.26,"b":"x"},{"b":null}]') AS t(a numeric(3, 1), b text);
--> a:numeric | b:text
--> 1.3 | x
--> NULL | NULL
--> SELECT 2
SELECT '1.5'::jsonb::int AS a, '1.5'::jsonb::numeric AS b, 'true'::jsonb::bool AS c, '{"b":1,"a":2}'::json::jsonb AS d;
--> a:int4 | b:numeric | c:bool | d:jsonb
--> 2 | 1.5 | t | {"a": 2, "b": 1}
--> SELECT 1
SELECT '"1"'::jsonb::int;
--> ERROR 22023
SELECT jsonb_array_length('{}');
--> ERROR 22023
SELECT jsonb_array_elements('1');
--> ERROR 22023
SELECT json_each('[]');
--> ERROR 22023

-- Editing.
SELECT '{"a":1,"b":2}'::jsonb || '{"a":[]}' AS a, '[1]'::jsonb || '2' AS b, '{}'::jsonb || '[]' AS c, '{"a":1,"b":2}'::jsonb - 'a' AS d,
  '["a",1,"a"]'::jsonb - 'a' AS e, '[1,2,3]'::jsonb - -1 AS f, '{"a":1,"b":2,"c":3}'::jsonb - '{a,c}'::text[] AS g;
--> a:jsonb | b:jsonb | c:jsonb | d:jsonb | e:jsonb | f:jsonb | g:jsonb
--> {"a": [], "b": 2} | [1, 2] | [{}] | {"b": 2} | [1] | [1, 2] | {"b": 2}
--> SELECT 1
SELECT p, jsonb_set(d, p::text[], '0'), jsonb_set(d, p::text[], '0', false) AS existing, d #- p::text[] AS deleted
FROM (VALUES ('{"a":[1,2],"bb":{}}'::jsonb)) t(d), unnest(ARRAY['{a}', '{c}', '{a,-1}', '{a,9}', '{a,-9}', '{bb,x}', '{x,y}', '{a,0,z}', '{}']) p;
--> p:text | jsonb_set:jsonb | existing:jsonb | deleted:jsonb
--> {a,-1} | {"a": [1, 0], "bb": {}} | {"a": [1, 0], "bb": {}} | {"a": [1], "bb": {}}
--> {a,-9} | {"a": [0, 1, 2], "bb": {}} | {"a": [1, 2], "bb": {}} | {"a": [1, 2], "bb": {}}
--> {a,0,z} | {"a": [1, 2], "bb": {}} | {"a": [1, 2], "bb": {}} | {"a": [1, 2], "bb": {}}
--> {a,9} | {"a": [1, 2, 0], "bb": {}} | {"a": [1, 2], "bb": {}} | {"a": [1, 2], "bb": {}}
--> {a} | {"a": 0, "bb": {}} | {"a": 0, "bb": {}} | {"bb": {}}
--> {bb,x} | {"a": [1, 2], "bb": {"x": 0}} | {"a": [1, 2], "bb": {}} | {"a": [1, 2], "bb": {}}
--> {c} | {"a": [1, 2], "c": 0, "bb": {}} | {"a": [1, 2], "bb": {}} | {"a": [1, 2], "bb": {}}
--> {x,y} | {"a": [1, 2], "bb": {}} | {"a": [1, 2], "bb": {}} | {"a": [1, 2], "bb": {}}
--> {} | {"a": [1, 2], "bb": {}} | {"a": [1, 2], "bb": {}} | {"a": [1, 2], "bb": {}}
--> SELECT 9
SELECT jsonb_insert('[1,2]', '{1}', '0') AS a, jsonb_insert('[1,2]', '{1}', '0', true) AS b, jsonb_set_lax('{"a":1}', '{a}', NULL) AS c,
  jsonb_set_lax('{"a":1}', '{a}', NULL, null_value_treatment => 'delete_key') AS d;
--> a:jsonb | b:jsonb | c:jsonb | d:jsonb
--> [1, 0, 2] | [1, 2, 0] | {"a": null} | {}
--> SELECT 1
SELECT jsonb_strip_nulls('{"a":null,"b":[null,{"c":null}]}'), json_strip_nulls('{"b": 1e2, "a": null}'), jsonb_pretty('{"a":[1,{}],"b":[]}');
--> jsonb_strip_nulls:jsonb | json_strip_nulls:json | jsonb_pretty:text
--> {"b": [null, {}]} | {"b":1e2} | "{\n    \"a\": [\n        1,\n        {\n        }\n    ],\n    \"b\": [\n    ]\n}"
--> SELECT 1
SELECT jsonb_insert('{"a":1}', '{a}', '2');
--> ERROR 22023
SELECT jsonb_set('[1]', '{a}', '2');
--> ERROR 22P02
SELECT jsonb_set('1', '{a}', '2');
--> ERROR 22023

-- Building.
SELECT json_build_array(1, 1.50, 'NaN'::float8, true, NULL, 'a"b', date '2024-02-29', timestamp '2024-02-29 01:02:03.5', timestamptz '2024-02-29 01:02Z', interval '1 day', '\x01'::bytea, ARRAY[1, NULL], ROW(1, 'x'));
--> json_build_array:json
--> [1, 1.50, "NaN", true, null, "a\"b", "2024-02-29", "2024-02-29T01:02:03.5", "2024-02-29T01:02:00+00:00", "1 day", "\\x01", [1,null], {"f1":1,"f2":"x"}]
--> SELECT 1
SELECT json_build_object('b', 1, 2, '{"x" : 1}'::json), jsonb_build_object('b', 1, 'a', ARRAY['x'], 'b', 2), jsonb_build_object() AS c, jsonb_build_array(VARIADIC ARRAY[1, 2]) AS d;
--> json_build_object:json | jsonb_build_object:jsonb | c:jsonb | d:jsonb
--> {"b" : 1, "2" : {"x" : 1}} | {"a": ["x"], "b": 2} | {} | [1, 2]
--> SELECT 1
SELECT row_to_json(t), to_jsonb(t), array_to_json(ARRAY[t, t], true), to_json('a'::text) FROM (SELECT 1 AS zz, 'x' AS a) t;
--> row_to_json:json | to_jsonb:jsonb | array_to_json:json | to_json:json
--> {"zz":1,"a":"x"} | {"a": "x", "zz": 1} | "[{\"zz\":1,\"a\":\"x\"},\n {\"zz\":1,\"a\":\"x\"}]" | "a"
--> SELECT 1
SELECT json_object('{a,1,b,NULL}') AS a, jsonb_object('{b,a}', '{1,2}') AS b;
--> a:json | b:jsonb
--> {"a" : "1", "b" : null} | {"a": "2", "b": "1"}
--> SELECT 1
SELECT json_agg(n ORDER BY n), jsonb_agg(n ORDER BY n), json_agg(t ORDER BY n) AS rows, json_object_agg(k, n ORDER BY n), jsonb_object_agg(k, n ORDER BY n)
FROM (VALUES ('b', 1), ('a', 2), ('b', NULL)) t(k, n);
--> json_agg:json | jsonb_agg:jsonb | rows:json | json_object_agg:json | jsonb_object_agg:jsonb
--> [1, 2, null] | [1, 2, null] | "[{\"k\":\"b\",\"n\":1}, \n {\"k\":\"a\",\"n\":2}, \n {\"k\":\"b\",\"n\":null}]" | { "b" : 1, "a" : 2, "b" : null } | {"a": 2, "b": null}
--> SELECT 1
SELECT json_agg(1), jsonb_object_agg(1, 1) WHERE false;
--> json_agg:json | jsonb_object_agg:jsonb
--> NULL | NULL
--> SELECT 1
SELECT json_build_object('a');
--> ERROR 22023
SELECT jsonb_build_object(NULL, 1);
--> ERROR 22023
SELECT json_build_object(ARRAY[1], 1);
--> ERROR 22023
SELECT to_json('a');
--> ERROR 42804
