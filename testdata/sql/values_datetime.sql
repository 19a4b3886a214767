-- The spellings of a date.
SELECT x, x::date FROM unnest(ARRAY['1999-01-08', 'January 8, 1999', '1/8/1999', '01/02/03', '1999-Jan-08', '08-Jan-99', 'Fri Jan 8 1999', '19990108',
  '990108', '1999.008', 'J2451187', 'January 8, 99 BC', '12345-01-02', '1999-01-08T04:05:06Z', 'epoch', '-infinity']) x;
SELECT x, x::time FROM unnest(ARRAY['4:05', '04:05:06.7891239', '040506', '12:00 AM', '4:05 PM', '24:00', '23:59:60', '04:05:06-08', '2003-04-12 04:05 Europe/Paris', 'allballs']) x;
SELECT x, x::timestamptz, x::timestamp FROM unnest(ARRAY['2024-02-29 12:00:00.5+05:30', '2024-02-29T12:00Z', '20240229T120000-0800', '2024-07-01 12:00 PDT',
  '2024-07-01 12:00 america/new_york', '2024-07-01 12:00 UTC+3', 'Thu Feb 29 1:02:03 pm 2024 CET', '2024-02-29 24:00', '0044-03-15 12:00 BC', 'infinity']) x;
SELECT 'now'::timestamptz = now() AS a, 'today'::date = current_date AS b, 'tomorrow'::date - 'yesterday'::date AS c, statement_timestamp() <= clock_timestamp() AS d;
SELECT '2023-02-29'::date;
SELECT '18/1/1999'::date;
SELECT '0000-01-01'::date;
SELECT 'soon'::date;
SELECT '25:00'::time;
SELECT '294277-01-01'::timestamp;
SELECT '2024-01-01 00:00+16'::timestamptz;
SELECT '2024-01-01 00:00 Mars/Olympus'::timestamptz;
SELECT '2024-01-01 01:02:03.456'::timestamp(2) AS a, '23:59:59.5'::time(0) AS b, interval(1) '1.25 s' AS c;

-- DateStyle.
CREATE TABLE moments (at timestamptz PRIMARY KEY);
INSERT INTO moments VALUES ('2024-07-01 01:02:03.5Z'), ('1800-01-02 00:00Z'), ('0044-03-15 12:00Z BC');
SET TimeZone = 'Europe/Paris';
SELECT at, at::date AS day FROM moments ORDER BY 1;
SET DateStyle = 'SQL, DMY';
SELECT at::text, at::date::text AS day, '1/2/2003'::date = '2003-02-01' AS day_first FROM moments WHERE at > '1900-01-01';
SET DateStyle = 'Postgres, MDY';
SELECT at::text, at::date::text AS day FROM moments;
SET DateStyle = 'German';
SELECT at::text, at::date::text AS day FROM moments;
RESET DateStyle;

-- Daylight saving: a skipped time moves on, a repeated one is the later, and a day is not 24 hours.
SET TimeZone = 'America/New_York';
SELECT '2024-03-10 02:30'::timestamptz AS skipped, '2024-11-03 01:30'::timestamptz AS repeated, '2100-07-01'::timestamptz AS far;
SELECT t + '1 day' AS a, t + '24 hours' AS b, t + '1 day' - t AS c, date_trunc('day', t + '1 day') AS d, date_trunc('day', t, 'Asia/Tokyo') AS e
FROM (VALUES (timestamptz '2024-03-09 12:00')) v(t);
SELECT z, timestamptz '2024-07-01 12:00Z' AT TIME ZONE z AS local, timestamp '2024-07-01 12:00' AT TIME ZONE z AS moment
FROM unnest('{UTC,asia/kathmandu,PST,+05:30,UTC-3,"CET-1CEST,M3.5.0,M10.5.0/3"}'::text[]) z;
SELECT timestamptz '2024-07-01 12:00Z' AT TIME ZONE interval '05:30';
SELECT now() AT TIME ZONE 'nowhere';
SET TimeZone = -7.5;
SELECT current_setting('TimeZone'), timestamptz '2024-01-01 00:00Z';
RESET TimeZone;

-- Intervals.
CREATE TABLE spans (written text PRIMARY KEY, span interval);
INSERT INTO spans SELECT x, x::interval FROM unnest(ARRAY['0', '1 year 2 mons 3 days 04:05:06.7', '-1 mon +2 days -03:00', '@ 1.5 weeks ago', '1.5 years', '1-2', '-3 4:05',
  '100:00', '1 ms 2 us', 'P1Y2M3DT4H5M6.5S', 'P0001-02-03T04:05:06', 'PT-1.5H']) x;
SELECT written, span, justify_interval(span), span * 1.5 AS product, span / 7 AS quotient, extract(epoch FROM span) FROM spans;
SET IntervalStyle = sql_standard;
SELECT span::text, interval '-1 2:03'::text AS shared_sign FROM spans;
SET IntervalStyle = iso_8601;
SELECT span::text FROM spans;
SET IntervalStyle = postgres_verbose;
SELECT span::text FROM spans;
RESET IntervalStyle;
SELECT sum(span), avg(span), min(span), max(span) FROM spans;
SELECT interval '5' day AS a, interval '1:30' minute to second AS b, interval '1 day 2:03:04' day to hour AS c, interval '1 mon' = interval '720 hours' AS d,
  justify_days('-35 days'), justify_hours('1 day -1 hour'), make_interval(days => 2, secs => 1.5);
SELECT interval '1 day 2 days';
SELECT interval '2147483648 days';
SELECT interval '2147483647 days' + interval '1 day';
SELECT interval '1 day' / 0;

-- Arithmetic.
SELECT date '2024-01-31' + 30 AS a, date '2024-03-01' - date '2023-03-01' AS b, date '2024-01-31' + interval '1 mon' AS c, date '2024-01-31' + time '01:02' AS d,
  time '23:00' + interval '2 hours' AS e, time '01:00' - time '02:30' AS f, timestamp '2024-03-01' - timestamp '2024-01-01 12:00' AS g, date 'infinity' + 1 AS h;
SELECT age(timestamp '2024-03-01', '1980-01-31 12:00') AS a, age(timestamp '1980-01-31', '2024-03-01') AS b, date_bin('15 min', timestamp '1999-12-31 23:44', '2001-01-01'), isfinite(date 'infinity');
SELECT (date '2024-01-01', date '2024-02-01') OVERLAPS (date '2024-02-01', interval '1 day') AS a, (time '02:00', time '01:00') OVERLAPS (time '01:30', NULL::time) AS b;
SELECT make_date(-44, 3, 15), make_time(8, 15, 23.5), make_timestamp(2024, 2, 29, 1, 2, 3.5), make_timestamptz(2024, 7, 1, 0, 0, 0, '+02'), to_timestamp(1284352323.5);
SELECT generate_series(timestamp '2024-01-31', '2024-04-30', '1 mon');
SELECT make_date(2023, 2, 29);
SELECT date 'infinity' - date '2024-01-01';
SELECT timestamp '294276-12-31' + interval '1 day';
SELECT date '2024-01-01' + '1';

-- Fields.
SELECT u, date_trunc(u, timestamp '2021-01-03 12:34:56.789123') AS ad, date_trunc(u, timestamp '0044-03-15 BC') AS bc
FROM unnest('{milliseconds,second,minute,hour,day,week,month,quarter,year,decade,century,millennium}'::text[]) u;
SELECT u, pg_catalog.extract(u, timestamptz '2021-01-03 12:34:56.789Z') AS ad, pg_catalog.extract(u, timestamptz '0044-03-15Z BC') AS bc, date_part(u, timestamptz 'infinity')
FROM unnest('{microseconds,ms,second,minute,hour,day,week,month,quarter,year,decade,century,millennium,epoch,julian,isoyear,dow,isodow,doy,timezone}'::text[]) u;
SELECT extract(year FROM date '2024-02-29') AS a, extract(second FROM time '01:02:03.5') AS b, extract(month FROM interval '14 mons') AS c, date_part('hour', date '2024-02-29') AS d, date_trunc('hour', interval '1 day 02:30');
SELECT extract(hour FROM date '2024-02-29');
SELECT date_trunc('fortnight', now());

-- Pictures.
SELECT p, to_char(timestamptz '2021-01-03 13:04:05.678912Z', p) FROM unnest(ARRAY['YYYY-MM-DD"T"HH24:MI:SS.US', 'Day, DD Month', 'FMDay, FMDDth FMMonth', 'dy MON yy', 'HH12:MI a.m. MS FF2',
  'IYYY-IW-ID IDDD', 'Y,YYY BC CC Q WW W D DDD J', 'RM SSSS', 'TZ OF TZH:TZM', '"Year" \"YYYY\"']) p;
SELECT to_char(interval '1 year 3 days 27:05:06', 'YY DD HH24:MI:SS') AS a, to_char(time '09:08', 'HH12 PM') AS b, to_char(date '2024-02-29', 'Mon DD') AS c, to_char(timestamp 'infinity', 'YYYY') AS d;
SELECT x, to_timestamp(x, p) FROM (VALUES ('05 Dec 2000', 'DD Mon YYYY'), ('20001205 0304', 'YYYYMMDD HH24MI'), ('12/5/69 3:04 pm', 'MM/DD/YY HH:MI AM'), ('2000    JUN', 'YYYY MON'),
  ('2006-42-4', 'IYYY-IW-ID'), ('2024 060', 'YYYY DDD'), ('2000-01-01 12:00:00.3 -05:30', 'YYYY-MM-DD HH24:MI:SS.MS TZH:TZM'), ('44 BC', 'YYYY BC'), ('2451187', 'J')) t(x, p);
SELECT to_date('March 3rd, 2024', 'Month DDth, YYYY');
SELECT to_date('2023-02-29', 'YYYY-MM-DD');
SELECT to_date('2023-xx', 'YYYY-MM');
SELECT to_timestamp('13', 'HH12');
SELECT to_char(interval '1 day', 'Month');
