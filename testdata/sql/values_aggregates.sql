CREATE TABLE readings (id int PRIMARY KEY, small int2, big int8, exact numeric, rough float8, label text, ok bool);
INSERT INTO readings VALUES (1, 1, 9223372036854775807, 1.5, 0.1, 'b', true), (2, 2, 9223372036854775807, 2.25, 0.7, 'a', false),
  (3, 32767, -5, 10, 2.5, 'b', true), (4, NULL, NULL, NULL, NULL, NULL, NULL);

-- Sums widen, so that they do not overflow.
SELECT count(*), count(label) AS labels, sum(small) AS a, sum(big) AS b, sum(exact) AS c, sum(rough::float4) AS d, avg(small) AS e, avg(big) AS f, avg(exact) AS g, avg(rough) AS h FROM readings;
SELECT count(*), sum(small), avg(exact), min(label), bool_and(ok), string_agg(label, ','), array_agg(id), stddev(rough), corr(id, rough) FROM readings WHERE false;
SELECT min(label), max(exact), max(ARRAY[id]) AS a, bool_and(ok), bool_or(ok), every(id > 0), bit_and(id), bit_or(small), bit_xor(id) FROM readings;
SELECT string_agg(label, id::text ORDER BY id), string_agg(label::bytea, NULL ORDER BY id) AS bytes, array_agg(small ORDER BY id) FROM readings;
SELECT sum(x), avg(x), max(x), var_pop(x) FROM unnest('{1,inf}'::numeric[]) x;
SELECT sum(x) FROM unnest('{1e308,1e308}'::float8[]) x;
SELECT sum(label) FROM readings;

-- Statistics.
SELECT var_pop(id), variance(exact), stddev_pop(big), stddev(small), var_samp(rough), stddev_samp(rough), stddev(id) FILTER (WHERE id = 1) AS of_one FROM readings;
SELECT regr_count(rough, id), regr_avgx(rough, id), regr_avgy(rough, id), regr_sxx(rough, id), regr_syy(rough, id), regr_sxy(rough, id) FROM readings;
SELECT corr(rough, id), covar_pop(rough, id), covar_samp(rough, id), regr_slope(rough, id), regr_intercept(rough, id), regr_r2(rough, id), corr(1, id) AS flat FROM readings;

-- Ordered sets.
SELECT percentile_cont(0.25) WITHIN GROUP (ORDER BY exact) AS a, percentile_cont(ARRAY[0, NULL, 0.5]) WITHIN GROUP (ORDER BY id DESC) AS b,
  percentile_cont(0.5) WITHIN GROUP (ORDER BY id * interval '1 day') AS c, percentile_disc(0.5) WITHIN GROUP (ORDER BY label) AS d,
  percentile_disc(ARRAY[0, 1]) WITHIN GROUP (ORDER BY id) AS e, mode() WITHIN GROUP (ORDER BY label) FROM readings;
SELECT percentile_cont(2) WITHIN GROUP (ORDER BY id) FROM readings;

-- A result does not change as later rows are added.
SELECT array_agg(id) OVER w, string_agg(label, '') OVER w, jsonb_agg(ok) OVER w, avg(big) OVER w FROM readings WINDOW w AS (ORDER BY id) ORDER BY id;

-- Choosing among overloads.
SELECT pg_typeof(round(1)) AS a, pg_typeof(round(1, 0)) AS b, pg_typeof(1 + '1') AS c, pg_typeof('a' || 'b') AS d, pg_typeof(NULL) AS e, pg_typeof(2 ^ 2) AS f,
  pg_typeof(date_trunc('day', current_date)) AS g, num_nulls(1, NULL), num_nonnulls(1, NULL);
SELECT '1' + '1';
SELECT length(1);
SELECT 1 = 'a'::text;
SELECT true::date;
SELECT make_date(year => 2024, day => 1, month => 2);
SELECT make_date(year => 2024, day => 1);

-- A seed makes random() repeat.
SELECT setseed(0.5) IS NULL AS ignored, random() AS first \gset
SELECT setseed(0.5);
SELECT random() = :'first' AS repeats, random() <> :'first' AS moves_on;
