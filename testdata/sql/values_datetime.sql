-- The spellings of a date.
SELECT x, x::date FROM unnest(ARRAY['1999-01-08', 'January 8, 1999', '1/8/1999', '01/02/03', '1999-Jan-08', '08-Jan-99', 'Fri Jan 8 1999', '19990108',
  '990108', '1999.008', 'J2451187', 'January 8, 99 BC', '12345-01-02', '1999-01-08T04:05:06Z', 'epoch', '-infinity']) x;
--> x:text | x:date
--> -infinity | -infinity
--> 01/02/03 | 2003-01-02
--> 08-Jan-99 | 1999-01-08
--> 1/8/1999 | 1999-01-08
--> 12345-01-02 | 12345-01-02
--> 1999-01-08 | 1999-01-08
--> 1999-01-08T04:05:06Z | 1999-01-08
--> 1999-Jan-08 | 1999-01-08
--> 1999.008 | 1999-01-08
--> 19990108 | 1999-01-08
--> 990108 | 1999-01-08
--> Fri Jan 8 1999 | 1999-01-08
--> J2451187 | 1999-01-08
--> January 8, 1999 | 1999-01-08
--> January 8, 99 BC | 0099-01-08 BC
--> epoch | 1970-01-01
--> SELECT 16
SELECT x, x::time FROM unnest(ARRAY['4:05', '04:05:06.7891239', '040506', '12:00 AM', '4:05 PM', '24:00', '23:59:60', '04:05:06-08', '2003-04-12 04:05 Europe/Paris', 'allballs']) x;
--> x:text | x:time
--> 040506 | 04:05:06
--> 04:05:06-08 | 04:05:06
--> 04:05:06.7891239 | 04:05:06.789124
--> 12:00 AM | 00:00:00
--> 2003-04-12 04:05 Europe/Paris | 04:05:00
--> 23:59:60 | 24:00:00
--> 24:00 | 24:00:00
--> 4:05 PM | 16:05:00
--> 4:05 | 04:05:00
--> allballs | 00:00:00
--> SELECT 10
SELECT x, x::timestamptz, x::timestamp FROM unnest(ARRAY['2024-02-29 12:00:00.5+05:30', '2024-02-29T12:00Z', '20240229T120000-0800', '2024-07-01 12:00 PDT',
  '2024-07-01 12:00 america/new_york', '2024-07-01 12:00 UTC+3', 'Thu Feb 29 1:02:03 pm 2024 CET', '2024-02-29 24:00', '0044-03-15 12:00 BC', 'infinity']) x;
--> x:text | x:timestamptz | x:timestamp
--> 0044-03-15 12:00 BC | 0044-03-15 12:00:00+00 BC | 0044-03-15 12:00:00 BC
--> 2024-02-29 12:00:00.5+05:30 | 2024-02-29 06:30:00.5+00 | 2024-02-29 12:00:00.5
--> 2024-02-29 24:00 | 2024-03-01 00:00:00+00 | 2024-03-01 00:00:00
--> 2024-02-29T12:00Z | 2024-02-29 12:00:00+00 | 2024-02-29 12:00:00
--> 2024-07-01 12:00 PDT | 2024-07-01 19:00:00+00 | 2024-07-01 12:00:00
--> 2024-07-01 12:00 UTC+3 | 2024-07-01 15:00:00+00 | 2024-07-01 12:00:00
--> 2024-07-01 12:00 america/new_york | 2024-07-01 16:00:00+00 | 2024-07-01 12:00:00
--> 20240229T120000-0800 | 2024-02-29 20:00:00+00 | 2024-02-29 12:00:00
--> Thu Feb 29 1:02:03 pm 2024 CET | 2024-02-29 12:02:03+00 | 2024-02-29 13:02:03
--> infinity | infinity | infinity
--> SELECT 10
SELECT 'now'::timestamptz = now() AS a, 'today'::date = current_date AS b, 'tomorrow'::date - 'yesterday'::date AS c, statement_timestamp() <= clock_timestamp() AS d;
--> a:bool | b:bool | c:int4 | d:bool
--> t | t | 2 | t
--> SELECT 1
SELECT '2023-02-29'::date;
--> ERROR 22008
SELECT '18/1/1999'::date;
--> ERROR 22008
SELECT '0000-01-01'::date;
--> ERROR 22008
SELECT 'soon'::date;
--> ERROR 22007
SELECT '25:00'::time;
--> ERROR 22008
SELECT '294277-01-01'::timestamp;
--> ERROR 22008
SELECT '2024-01-01 00:00+16'::timestamptz;
--> ERROR 22009
SELECT '2024-01-01 00:00 Mars/Olympus'::timestamptz;
--> ERROR 22023
SELECT '2024-01-01 01:02:03.456'::timestamp(2) AS a, '23:59:59.5'::time(0) AS b, interval(1) '1.25 s' AS c;
--> a:timestamp | b:time | c:interval
--> 2024-01-01 01:02:03.46 | 24:00:00 | 00:00:01.3
--> SELECT 1

-- DateStyle.
CREATE TABLE moments (at timestamptz PRIMARY KEY);
--> CREATE TABLE
INSERT INTO moments VALUES ('2024-07-01 01:02:03.5Z'), ('1800-01-02 00:00Z'), ('0044-03-15 12:00Z BC');
--> INSERT 0 3
SET TimeZone = 'Europe/Paris';
--> SET
SELECT at, at::date AS day FROM moments ORDER BY 1;
--> at:timestamptz | day:date
--> 0044-03-15 12:09:21+00:09:21 BC | 0044-03-15 BC
--> 1800-01-02 00:09:21+00:09:21 | 1800-01-02
--> 2024-07-01 03:02:03.5+02 | 2024-07-01
--> SELECT 3
SET DateStyle = 'SQL, DMY';
--> SET
SELECT at::text, at::date::text AS day, '1/2/2003'::date = '2003-02-01' AS day_first FROM moments WHERE at > '1900-01-01';
--> at:text | day:text | day_first:bool
--> 01/07/2024 03:02:03.5 CEST | 01/07/2024 | t
--> SELECT 1
SET DateStyle = 'Postgres, MDY';
--> SET
SELECT at::text, at::date::text AS day FROM moments;
--> at:text | day:text
--> Fri Mar 15 12:09:21 0044 LMT BC | 03-15-0044 BC
--> Mon Jul 01 03:02:03.5 2024 CEST | 07-01-2024
--> Thu Jan 02 00:09:21 1800 LMT | 01-02-1800
--> SELECT 3
SET DateStyle = 'German';
--> SET
SELECT at::text, at::date::text AS day FROM moments;
--> at:text | day:text
--> 01.07.2024 03:02:03.5 CEST | 01.07.2024
--> 02.01.1800 00:09:21 LMT | 02.01.1800
--> 15.03.0044 12:09:21 LMT BC | 15.03.0044 BC
--> SELECT 3
RESET DateStyle;
--> RESET

-- Daylight saving: a skipped time moves on, a repeated one is the later, and a day is not 24 hours.
SET TimeZone = 'America/New_York';
--> SET
SELECT '2024-03-10 02:30'::timestamptz AS skipped, '2024-11-03 01:30'::timestamptz AS repeated, '2100-07-01'::timestamptz AS far;
--> skipped:timestamptz | repeated:timestamptz | far:timestamptz
--> 2024-03-10 03:30:00-04 | 2024-11-03 01:30:00-05 | 2100-07-01 00:00:00-04
--> SELECT 1
SELECT t + '1 day' AS a, t + '24 hours' AS b, t + '1 day' - t AS c, date_trunc('day', t + '1 day') AS d, date_trunc('day', t, 'Asia/Tokyo') AS e
FROM (VALUES (timestamptz '2024-03-09 12:00')) v(t);
--> a:timestamptz | b:timestamptz | c:interval | d:timestamptz | e:timestamptz
--> 2024-03-10 12:00:00-04 | 2024-03-10 13:00:00-04 | 23:00:00 | 2024-03-10 00:00:00-05 | 2024-03-09 10:00:00-05
--> SELECT 1
SELECT z, timestamptz '2024-07-01 12:00Z' AT TIME ZONE z AS local, timestamp '2024-07-01 12:00' AT TIME ZONE z AS moment
FROM unnest('{UTC,asia/kathmandu,PST,+05:30,UTC-3,"CET-1CEST,M3.5.0,M10.5.0/3"}'::text[]) z;
--> z:text | local:timestamp | moment:timestamptz
--> +05:30 | 2024-07-01 06:30:00 | 2024-07-01 13:30:00-04
--> CET-1CEST,M3.5.0,M10.5.0/3 | 2024-07-01 14:00:00 | 2024-07-01 06:00:00-04
--> PST | 2024-07-01 04:00:00 | 2024-07-01 16:00:00-04
--> UTC | 2024-07-01 12:00:00 | 2024-07-01 08:00:00-04
--> UTC-3 | 2024-07-01 15:00:00 | 2024-07-01 05:00:00-04
--> asia/kathmandu | 2024-07-01 17:45:00 | 2024-07-01 02:15:00-04
--> SELECT 6
SELECT timestamptz '2024-07-01 12:00Z' AT TIME ZONE interval '05:30';
--> timezone:timestamp
--> 2024-07-01 17:30:00
--> SELECT 1
SELECT now() AT TIME ZONE 'nowhere';
--> ERROR 22023
SET TimeZone = -7.5;
--> SET
SELECT current_setting('TimeZone'), timestamptz '2024-01-01 00:00Z';
--> current_setting:text | timestamptz:timestamptz
--> <-07:30>+07:30 | 2023-12-31 16:30:00-07:30
--> SELECT 1
RESET TimeZone;
--> RESET

-- Intervals.
CREATE TABLE spans (written text PRIMARY KEY, span interval);
--> CREATE TABLE
INSERT INTO spans SELECT x, x::interval FROM unnest(ARRAY['0', '1 year 2 mons 3 days 04:05:06.7', '-1 mon +2 days -03:00', '@ 1.5 weeks ago', '1.5 years', '1-2', '-3 4:05',
  '100:00', '1 ms 2 us', 'P1Y2M3DT4H5M6.5S', 'P0001-02-03T04:05:06', 'PT-1.5H']) x;
--> INSERT 0 12
SELECT written, span, justify_interval(span), span * 1.5 AS product, span / 7 AS quotient, extract(epoch FROM span) FROM spans;
--> written:text | span:interval | justify_interval:interval | product:interval | quotient:interval | extract:numeric
--> -1 mon +2 days -03:00 | -1 mons +2 days -03:00:00 | -28 days -03:00:00 | -1 mons -12 days -04:30:00 | -4 days -00:25:42.832457 | -2430000.000000
--> -3 4:05 | -3 days +04:05:00 | -2 days -19:55:00 | -4 days -05:52:30 | -09:42:08.571429 | -244500.000000
--> 0 | 00:00:00 | 00:00:00 | 00:00:00 | 00:00:00 | 0.000000
--> 1 ms 2 us | 00:00:00.001002 | 00:00:00.001002 | 00:00:00.001503 | 00:00:00.000143 | 0.001002
--> 1 year 2 mons 3 days 04:05:06.7 | 1 year 2 mons 3 days 04:05:06.7 | 1 year 2 mons 3 days 04:05:06.7 | 1 year 9 mons 4 days 18:07:40.05 | 2 mons 10:52:09.528572 | 37015506.700000
--> 1-2 | 1 year 2 mons | 1 year 2 mons | 1 year 9 mons | 2 mons | 36741600.000000
--> 1.5 years | 1 year 6 mons | 1 year 6 mons | 2 years 3 mons | 2 mons 17 days 03:25:42.8448 | 47109600.000000
--> 100:00 | 100:00:00 | 4 days 04:00:00 | 150:00:00 | 14:17:08.571429 | 360000.000000
--> @ 1.5 weeks ago | -10 days -12:00:00 | -10 days -12:00:00 | -15 days -18:00:00 | -1 days -12:00:00 | -907200.000000
--> P0001-02-03T04:05:06 | 1 year 2 mons 3 days 04:05:06 | 1 year 2 mons 3 days 04:05:06 | 1 year 9 mons 4 days 18:07:39 | 2 mons 10:52:09.428572 | 37015506.000000
--> P1Y2M3DT4H5M6.5S | 1 year 2 mons 3 days 04:05:06.5 | 1 year 2 mons 3 days 04:05:06.5 | 1 year 9 mons 4 days 18:07:39.75 | 2 mons 10:52:09.5 | 37015506.500000
--> PT-1.5H | -01:30:00 | -01:30:00 | -02:15:00 | -00:12:51.428571 | -5400.000000
--> SELECT 12
SET IntervalStyle = sql_standard;
--> SET
SELECT span::text, interval '-1 2:03'::text AS shared_sign FROM spans;
--> span:text | shared_sign:text
--> +0-0 -3 +4:05:00 | -1 2:03:00
--> +1-2 +3 +4:05:06 | -1 2:03:00
--> +1-2 +3 +4:05:06.5 | -1 2:03:00
--> +1-2 +3 +4:05:06.7 | -1 2:03:00
--> -0-1 +2 -3:00:00 | -1 2:03:00
--> -10 12:00:00 | -1 2:03:00
--> -1:30:00 | -1 2:03:00
--> 0 | -1 2:03:00
--> 0:00:00.001002 | -1 2:03:00
--> 1-2 | -1 2:03:00
--> 1-6 | -1 2:03:00
--> 100:00:00 | -1 2:03:00
--> SELECT 12
SET IntervalStyle = iso_8601;
--> SET
SELECT span::text FROM spans;
--> span:text
--> P-10DT-12H
--> P-1M2DT-3H
--> P-3DT4H5M
--> P1Y2M
--> P1Y2M3DT4H5M6.5S
--> P1Y2M3DT4H5M6.7S
--> P1Y2M3DT4H5M6S
--> P1Y6M
--> PT-1H-30M
--> PT0.001002S
--> PT0S
--> PT100H
--> SELECT 12
SET IntervalStyle = postgres_verbose;
--> SET
SELECT span::text FROM spans;
--> span:text
--> @ 0
--> @ 0.001002 secs
--> @ 1 hour 30 mins ago
--> @ 1 mon -2 days 3 hours ago
--> @ 1 year 2 mons
--> @ 1 year 2 mons 3 days 4 hours 5 mins 6 secs
--> @ 1 year 2 mons 3 days 4 hours 5 mins 6.5 secs
--> @ 1 year 2 mons 3 days 4 hours 5 mins 6.7 secs
--> @ 1 year 6 mons
--> @ 10 days 12 hours ago
--> @ 100 hours
--> @ 3 days -4 hours -5 mins ago
--> SELECT 12
RESET IntervalStyle;
--> RESET
SELECT sum(span), avg(span), min(span), max(span) FROM spans;
--> sum:interval | avg:interval | min:interval | max:interval
--> 6 years 1 mon -2 days +99:50:19.201002 | 6 mons 2 days 16:19:11.600084 | -1 mons +2 days -03:00:00 | 1 year 6 mons
--> SELECT 1
SELECT interval '5' day AS a, interval '1:30' minute to second AS b, interval '1 day 2:03:04' day to hour AS c, interval '1 mon' = interval '720 hours' AS d,
  justify_days('-35 days'), justify_hours('1 day -1 hour'), make_interval(days => 2, secs => 1.5);
--> a:interval | b:interval | c:interval | d:bool | justify_days:interval | justify_hours:interval | make_interval:interval
--> 5 days | 00:01:30 | 1 day 02:00:00 | t | -1 mons -5 days | 23:00:00 | 2 days 00:00:01.5
--> SELECT 1
SELECT interval '1 day 2 days';
--> ERROR 22007
SELECT interval '2147483648 days';
--> ERROR 22015
SELECT interval '2147483647 days' + interval '1 day';
--> ERROR 22008
SELECT interval '1 day' / 0;
--> ERROR 22012

-- Arithmetic.
SELECT date '2024-01-31' + 30 AS a, date '2024-03-01' - date '2023-03-01' AS b, date '2024-01-31' + interval '1 mon' AS c, date '2024-01-31' + time '01:02' AS d,
  time '23:00' + interval '2 hours' AS e, time '01:00' - time '02:30' AS f, timestamp '2024-03-01' - timestamp '2024-01-01 12:00' AS g, date 'infinity' + 1 AS h;
--> a:date | b:int4 | c:timestamp | d:timestamp | e:time | f:interval | g:interval | h:date
--> 2024-03-01 | 366 | 2024-02-29 00:00:00 | 2024-01-31 01:02:00 | 01:00:00 | -01:30:00 | 59 days 12:00:00 | infinity
--> SELECT 1
SELECT age(timestamp '2024-03-01', '1980-01-31 12:00') AS a, age(timestamp '1980-01-31', '2024-03-01') AS b, date_bin('15 min', timestamp '1999-12-31 23:44', '2001-01-01'), isfinite(date 'infinity');
--> a:interval | b:interval | date_bin:timestamp | isfinite:bool
--> 44 years 1 mon 12:00:00 | -44 years -1 mons -1 days | 1999-12-31 23:30:00 | f
--> SELECT 1
SELECT (date '2024-01-01', date '2024-02-01') OVERLAPS (date '2024-02-01', interval '1 day') AS a, (time '02:00', time '01:00') OVERLAPS (time '01:30', NULL::time) AS b;
--> a:bool | b:bool
--> f | t
--> SELECT 1
SELECT make_date(-44, 3, 15), make_time(8, 15, 23.5), make_timestamp(2024, 2, 29, 1, 2, 3.5), make_timestamptz(2024, 7, 1, 0, 0, 0, '+02'), to_timestamp(1284352323.5);
--> make_date:date | make_time:time | make_timestamp:timestamp | make_timestamptz:timestamptz | to_timestamp:timestamptz
--> 0044-03-15 BC | 08:15:23.5 | 2024-02-29 01:02:03.5 | 2024-06-30 22:00:00+00 | 2010-09-13 04:32:03.5+00
--> SELECT 1
SELECT generate_series(timestamp '2024-01-31', '2024-04-30', '1 mon');
--> generate_series:timestamp
--> 2024-01-31 00:00:00
--> 2024-02-29 00:00:00
--> 2024-03-29 00:00:00
--> 2024-04-29 00:00:00
--> SELECT 4
SELECT make_date(2023, 2, 29);
--> ERROR 22008
SELECT date 'infinity' - date '2024-01-01';
--> ERROR 22008
SELECT timestamp '294276-12-31' + interval '1 day';
--> ERROR 22008
SELECT date '2024-01-01' + '1';
--> ERROR 42725

-- Fields.
SELECT u, date_trunc(u, timestamp '2021-01-03 12:34:56.789123') AS ad, date_trunc(u, timestamp '0044-03-15 BC') AS bc
FROM unnest('{milliseconds,second,minute,hour,day,week,month,quarter,year,decade,century,millennium}'::text[]) u;
--> u:text | ad:timestamp | bc:timestamp
--> century | 2001-01-01 00:00:00 | 0100-01-01 00:00:00 BC
--> day | 2021-01-03 00:00:00 | 0044-03-15 00:00:00 BC
--> decade | 2020-01-01 00:00:00 | 0051-01-01 00:00:00 BC
--> hour | 2021-01-03 12:00:00 | 0044-03-15 00:00:00 BC
--> millennium | 2001-01-01 00:00:00 | 1000-01-01 00:00:00 BC
--> milliseconds | 2021-01-03 12:34:56.789 | 0044-03-15 00:00:00 BC
--> minute | 2021-01-03 12:34:00 | 0044-03-15 00:00:00 BC
--> month | 2021-01-01 00:00:00 | 0044-03-01 00:00:00 BC
--> quarter | 2021-01-01 00:00:00 | 0044-01-01 00:00:00 BC
--> second | 2021-01-03 12:34:56 | 0044-03-15 00:00:00 BC
--> week | 2020-12-28 00:00:00 | 0044-03-11 00:00:00 BC
--> year | 2021-01-01 00:00:00 | 0044-01-01 00:00:00 BC
--> SELECT 12
SELECT u, pg_catalog.extract(u, timestamptz '2021-01-03 12:34:56.789Z') AS ad, pg_catalog.extract(u, timestamptz '0044-03-15Z BC') AS bc, date_part(u, timestamptz 'infinity')
FROM unnest('{microseconds,ms,second,minute,hour,day,week,month,quarter,year,decade,century,millennium,epoch,julian,isoyear,dow,isodow,doy,timezone}'::text[]) u;
--> u:text | ad:numeric | bc:numeric | date_part:float8
--> century | 21 | -1 | Infinity
--> day | 3 | 15 | NULL
--> decade | 202 | -5 | Infinity
--> dow | 0 | 5 | NULL
--> doy | 3 | 74 | NULL
--> epoch | 1609677296.789000 | -63517824000.000000 | Infinity
--> hour | 12 | 0 | NULL
--> isodow | 7 | 5 | NULL
--> isoyear | 2020 | -44 | Infinity
--> julian | 2459218.52426839120370370370 | 1705428.0000000000000000000000000000 | Infinity
--> microseconds | 56789000 | 0 | NULL
--> millennium | 3 | -1 | Infinity
--> minute | 34 | 0 | NULL
--> month | 1 | 3 | NULL
--> ms | 56789.000 | 0.000 | NULL
--> quarter | 1 | 1 | NULL
--> second | 56.789000 | 0.000000 | NULL
--> timezone | 0 | 0 | NULL
--> week | 53 | 11 | NULL
--> year | 2021 | -44 | Infinity
--> SELECT 20
SELECT extract(year FROM date '2024-02-29') AS a, extract(second FROM time '01:02:03.5') AS b, extract(month FROM interval '14 mons') AS c, date_part('hour', date '2024-02-29') AS d, date_trunc('hour', interval '1 day 02:30');
--> a:numeric | b:numeric | c:numeric | d:float8 | date_trunc:interval
--> 2024 | 3.500000 | 2 | 0 | 1 day 02:00:00
--> SELECT 1
SELECT extract(hour FROM date '2024-02-29');
--> ERROR 0A000
SELECT date_trunc('fortnight', now());
--> ERROR 22023

-- Pictures.
SELECT p, to_char(timestamptz '2021-01-03 13:04:05.678912Z', p) FROM unnest(ARRAY['YYYY-MM-DD"T"HH24:MI:SS.US', 'Day, DD Month', 'FMDay, FMDDth FMMonth', 'dy MON yy', 'HH12:MI a.m. MS FF2',
  'IYYY-IW-ID IDDD', 'Y,YYY BC CC Q WW W D DDD J', 'RM SSSS', 'TZ OF TZH:TZM', '"Year" \"YYYY\"']) p;
--> p:text | to_char:text
--> "Year" \"YYYY\" | Year "2021"
--> Day, DD Month | "Sunday   , 03 January  "
--> FMDay, FMDDth FMMonth | Sunday, 3rd January
--> HH12:MI a.m. MS FF2 | 01:04 p.m. 678 67
--> IYYY-IW-ID IDDD | 2020-53-7 371
--> RM SSSS | I    47045
--> TZ OF TZH:TZM | UTC +00 +00:00
--> Y,YYY BC CC Q WW W D DDD J | 2,021 AD 21 1 01 1 1 003 2459218
--> YYYY-MM-DD"T"HH24:MI:SS.US | 2021-01-03T13:04:05.678912
--> dy MON yy | sun JAN 21
--> SELECT 10
SELECT to_char(interval '1 year 3 days 27:05:06', 'YY DD HH24:MI:SS') AS a, to_char(time '09:08', 'HH12 PM') AS b, to_char(date '2024-02-29', 'Mon DD') AS c, to_char(timestamp 'infinity', 'YYYY') AS d;
--> a:text | b:text | c:text | d:text
--> 01 03 27:05:06 | 09 AM | Feb 29 | NULL
--> SELECT 1
SELECT x, to_timestamp(x, p) FROM (VALUES ('05 Dec 2000', 'DD Mon YYYY'), ('20001205 0304', 'YYYYMMDD HH24MI'), ('12/5/69 3:04 pm', 'MM/DD/YY HH:MI AM'), ('2000    JUN', 'YYYY MON'),
  ('2006-42-4', 'IYYY-IW-ID'), ('2024 060', 'YYYY DDD'), ('2000-01-01 12:00:00.3 -05:30', 'YYYY-MM-DD HH24:MI:SS.MS TZH:TZM'), ('44 BC', 'YYYY BC'), ('2451187', 'J')) t(x, p);
--> x:text | to_timestamp:timestamptz
--> 05 Dec 2000 | 2000-12-05 00:00:00+00
--> 12/5/69 3:04 pm | 2069-12-05 15:04:00+00
--> 2000    JUN | 2000-06-01 00:00:00+00
--> 2000-01-01 12:00:00.3 -05:30 | 2000-01-01 17:30:00.3+00
--> 20001205 0304 | 2000-12-05 03:04:00+00
--> 2006-42-4 | 2006-10-19 00:00:00+00
--> 2024 060 | 2024-02-29 00:00:00+00
--> 2451187 | 1999-01-08 00:00:00+00
--> 44 BC | 0044-01-01 00:00:00+00 BC
--> SELECT 9
SELECT to_date('March 3rd, 2024', 'Month DDth, YYYY');
--> to_date:date
--> 2024-03-03
--> SELECT 1
SELECT to_date('2023-02-29', 'YYYY-MM-DD');
--> ERROR 22008
SELECT to_date('2023-xx', 'YYYY-MM');
--> ERROR 22007
SELECT to_timestamp('13', 'HH12');
--> ERROR 22007
SELECT to_char(interval '1 day', 'Month');
--> ERROR 22007
