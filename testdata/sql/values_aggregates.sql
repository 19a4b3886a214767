CREATE TABLE readings (id int PRIMARY KEY, small int2, big int8, exact numeric, rough float8, label text, ok bool);
--> CREATE TABLE
INSERT INTO readings VALUES (1, 1, 9223372036854775807, 1.5, 0.1, 'b', true), (2, 2, 9223372036854775807, 2.25, 0.7, 'a', false),
  (3, 32767, -5, 10, 2.5, 'b', true), (4, NULL, NULL, NULL, NULL, NULL, NULL);
--> INSERT 0 4

-- Sums widen, so that they do not overflow.
SELECT count(*), count(label) AS labels, sum(small) AS a, sum(big) AS b, sum(exact) AS c, sum(rough::float4) AS d, avg(small) AS e, avg(big) AS f, avg(exact) AS g, avg(rough) AS h FROM readings;
--> count:int8 | labels:int8 | a:int8 | b:numeric | c:numeric | d:float4 | e:numeric | f:numeric | g:numeric | h:float8
--> 4 | 3 | 32770 | 18446744073709551609 | 13.75 | 3.3 | 10923.3333333333333333 | 6148914691236517203 | 4.5833333333333333 | 1.0999999999999999
--> SELECT 1
SELECT count(*), sum(small), avg(exact), min(label), bool_and(ok), string_agg(label, ','), array_agg(id), stddev(rough), corr(id, rough) FROM readings WHERE false;
--> count:int8 | sum:int8 | avg:numeric | min:text | bool_and:bool | string_agg:text | array_agg:_int4 | stddev:float8 | corr:float8
--> 0 | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL
--> SELECT 1
SELECT min(label), max(exact), max(ARRAY[id]) AS a, bool_and(ok), bool_or(ok), every(id > 0), bit_and(id), bit_or(small), bit_xor(id) FROM readings;
--> min:text | max:numeric | a:_int4 | bool_and:bool | bool_or:bool | every:bool | bit_and:int4 | bit_or:int2 | bit_xor:int4
--> a | 10 | {4} | f | t | t | 0 | 32767 | 4
--> SELECT 1
SELECT string_agg(label, id::text ORDER BY id), string_agg(label::bytea, NULL ORDER BY id) AS bytes, array_agg(small ORDER BY id) FROM readings;
--> string_agg:text | bytes:bytea | array_agg:_int2
--> b2a3b | \x626162 | {1,2,32767,NULL}
--> SELECT 1
SELECT sum(x), avg(x), max(x), var_pop(x) FROM unnest('{1,inf}'::numeric[]) x;
--> sum:numeric | avg:numeric | max:numeric | var_pop:numeric
--> Infinity | Infinity | Infinity | NaN
--> SELECT 1
SELECT sum(x) FROM unnest('{1e308,1e308}'::float8[]) x;
--> ERROR 22003
SELECT sum(label) FROM readings;
--> ERROR 42883

-- Statistics.
SELECT var_pop(id), variance(exact), stddev_pop(big), stddev(small), var_samp(rough), stddev_samp(rough), stddev(id) FILTER (WHERE id = 1) AS of_one FROM readings;
--> var_pop:numeric | variance:numeric | stddev_pop:numeric | stddev:numeric | var_samp:float8 | stddev_samp:float8 | of_one:numeric
--> 1.2500000000000000 | 22.1458333333333333 | 4347939275110927406 | 18917.17025174 | 1.56 | 1.2489995996796797 | NULL
--> SELECT 1
SELECT regr_count(rough, id), regr_avgx(rough, id), regr_avgy(rough, id), regr_sxx(rough, id), regr_syy(rough, id), regr_sxy(rough, id) FROM readings;
--> regr_count:int8 | regr_avgx:float8 | regr_avgy:float8 | regr_sxx:float8 | regr_syy:float8 | regr_sxy:float8
--> 3 | 2 | 1.0999999999999999 | 2 | 3.12 | 2.4
--> SELECT 1
SELECT corr(rough, id), covar_pop(rough, id), covar_samp(rough, id), regr_slope(rough, id), regr_intercept(rough, id), regr_r2(rough, id), corr(1, id) AS flat FROM readings;
--> corr:float8 | covar_pop:float8 | covar_samp:float8 | regr_slope:float8 | regr_intercept:float8 | regr_r2:float8 | flat:float8
--> 0.9607689228305227 | 0.7999999999999999 | 1.2 | 1.2 | -1.2999999999999998 | 0.923076923076923 | NULL
--> SELECT 1

-- Ordered sets.
SELECT percentile_cont(0.25) WITHIN GROUP (ORDER BY exact) AS a, percentile_cont(ARRAY[0, NULL, 0.5]) WITHIN GROUP (ORDER BY id DESC) AS b,
  percentile_cont(0.5) WITHIN GROUP (ORDER BY id * interval '1 day') AS c, percentile_disc(0.5) WITHIN GROUP (ORDER BY label) AS d,
  percentile_disc(ARRAY[0, 1]) WITHIN GROUP (ORDER BY id) AS e, mode() WITHIN GROUP (ORDER BY label) FROM readings;
--> a:float8 | b:_float8 | c:interval | d:text | e:_int4 | mode:text
--> 1.875 | {4,NULL,2.5} | 2 days 12:00:00 | b | {1,4} | b
--> SELECT 1
SELECT percentile_cont(2) WITHIN GROUP (ORDER BY id) FROM readings;
--> ERROR 22003

-- A result does not change as later rows are added.
SELECT array_agg(id) OVER w, string_agg(label, '') OVER w, jsonb_agg(ok) OVER w, avg(big) OVER w FROM readings WINDOW w AS (ORDER BY id) ORDER BY id;
--> array_agg:_int4 | string_agg:text | jsonb_agg:jsonb | avg:numeric
--> {1} | b | [true] | 9223372036854775807
--> {1,2} | ba | [true, false] | 9223372036854775807
--> {1,2,3} | bab | [true, false, true] | 6148914691236517203
--> {1,2,3,4} | bab | [true, false, true, null] | 6148914691236517203
--> SELECT 4

-- Choosing among overloads.
SELECT pg_typeof(round(1)) AS a, pg_typeof(round(1, 0)) AS b, pg_typeof(1 + '1') AS c, pg_typeof('a' || 'b') AS d, pg_typeof(NULL) AS e, pg_typeof(2 ^ 2) AS f,
  pg_typeof(date_trunc('day', current_date)) AS g, num_nulls(1, NULL), num_nonnulls(1, NULL);
--> a:2206 | b:2206 | c:2206 | d:2206 | e:2206 | f:2206 | g:2206 | num_nulls:int4 | num_nonnulls:int4
--> double precision | numeric | integer | text | unknown | double precision | timestamp with time zone | 1 | 1
--> SELECT 1
SELECT '1' + '1';
--> ERROR 42725
SELECT length(1);
--> ERROR 42883
SELECT 1 = 'a'::text;
--> ERROR 42883
SELECT true::date;
--> ERROR 42846
SELECT make_date(year => 2024, day => 1, month => 2);
--> make_date:date
--> 2024-02-01
--> SELECT 1
SELECT make_date(year => 2024, day => 1);
--> ERROR 42883

-- A seed makes random() repeat.
SELECT setseed(0.5) IS NULL AS ignored, random() AS first \gset
SELECT setseed(0.5);
--> setseed:2278
--> ""
--> SELECT 1
SELECT random() = :'first' AS repeats, random() <> :'first' AS moves_on;
--> repeats:bool | moves_on:bool
--> t | t
--> SELECT 1
