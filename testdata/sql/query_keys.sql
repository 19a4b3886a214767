-- Reading by a key or an index gives the rows that a whole scan would.

CREATE TABLE grid (a int2, b text, c float4, d numeric, PRIMARY KEY (a, b));
--> CREATE TABLE
CREATE INDEX ON grid (c, d);
--> CREATE INDEX
CREATE UNIQUE INDEX ON grid (d);
--> CREATE INDEX
INSERT INTO grid VALUES (-32768, '', '-Infinity', -1), (1, 'a', 0.5, 1.0), (1, 'ab', 0.1, NULL), (1, 'b', NULL, NULL),
  (2, 'a', 'NaN', 2.50), (2, 'é', 0.5, 10), (32767, 'z', '-0', 0);
--> INSERT 0 7

SELECT * FROM grid WHERE a = 1 AND b = 'ab';
--> a:int2 | b:text | c:float4 | d:numeric
--> 1 | ab | 0.1 | NULL
--> SELECT 1
SELECT a, b FROM grid WHERE a = 1 AND b > 'a';
--> a:int2 | b:text
--> 1 | ab
--> 1 | b
--> SELECT 2
SELECT a, b FROM grid WHERE 1 < a AND a <= 100000;
--> a:int2 | b:text
--> 2 | a
--> 2 | é
--> 32767 | z
--> SELECT 3
SELECT a, b FROM grid WHERE a IN (2, 1, 2, NULL, 70000) AND b IN ('a', 'z') AND a > 1;
--> a:int2 | b:text
--> 2 | a
--> SELECT 1
SELECT a, b FROM grid WHERE a = 1 AND a = 2;
--> a:int2 | b:text
--> SELECT 0
SELECT a, b FROM grid WHERE a = NULL::int OR a < -40000;
--> a:int2 | b:text
--> SELECT 0
SELECT a, b FROM grid WHERE a > 1.5 AND a < 2.5;
--> a:int2 | b:text
--> 2 | a
--> 2 | é
--> SELECT 2
SELECT a, b FROM grid WHERE (a, b) IN ((1, 'a'), (2, 'é'), (1, 'a'));
--> a:int2 | b:text
--> 1 | a
--> 2 | é
--> SELECT 2
SELECT a, b FROM grid WHERE a < 2 OR a <= 1 AND b = 'a' OR a = 32767;
--> a:int2 | b:text
--> -32768 | ""
--> 1 | a
--> 1 | ab
--> 1 | b
--> 32767 | z
--> SELECT 5
SELECT a, b FROM grid WHERE (a, b) > (1, 'ab') ORDER BY a, b LIMIT 2;
--> a:int2 | b:text
--> 1 | b
--> 2 | a
--> SELECT 2
SELECT a, b FROM grid WHERE (a, b) <= (2, 'a') ORDER BY a DESC, b DESC LIMIT 3;
--> a:int2 | b:text
--> 2 | a
--> 1 | b
--> 1 | ab
--> SELECT 3
SELECT a, b FROM grid WHERE a = 1 AND b LIKE 'a%';
--> a:int2 | b:text
--> 1 | a
--> 1 | ab
--> SELECT 2
SELECT a, b FROM grid WHERE a IN (1, 2) ORDER BY b DESC, a;
--> a:int2 | b:text
--> 2 | é
--> 1 | b
--> 1 | ab
--> 1 | a
--> 2 | a
--> SELECT 5
SELECT a, b FROM grid ORDER BY a DESC, b LIMIT 3;
--> a:int2 | b:text
--> 32767 | z
--> 2 | a
--> 2 | é
--> SELECT 3

-- Equal values can differ in their bytes, and NULL sorts last.
SELECT a, b, d FROM grid WHERE d = 2.5 OR d = 1;
--> a:int2 | b:text | d:numeric
--> 1 | a | 1.0
--> 2 | a | 2.50
--> SELECT 2
SELECT a, b FROM grid WHERE c = 0;
--> a:int2 | b:text
--> 32767 | z
--> SELECT 1
SELECT a, b FROM grid WHERE c = 0.1::float8 OR c = 0.5::float8;
--> a:int2 | b:text
--> 1 | a
--> 2 | é
--> SELECT 2
SELECT a, b FROM grid WHERE c > 0.3::float4;
--> a:int2 | b:text
--> 1 | a
--> 2 | a
--> 2 | é
--> SELECT 3
SELECT d FROM grid ORDER BY d DESC LIMIT 3;
--> d:numeric
--> NULL
--> NULL
--> 10
--> SELECT 3
SELECT d FROM grid ORDER BY d DESC NULLS LAST LIMIT 3;
--> d:numeric
--> 10
--> 2.50
--> 1.0
--> SELECT 3
SELECT d FROM grid WHERE c = 0.5::float4 ORDER BY d DESC;
--> d:numeric
--> 10
--> 1.0
--> SELECT 2
SELECT min(a), max(a), min(d), max(d), max(c) FROM grid;
--> min:int2 | max:int2 | min:numeric | max:numeric | max:float4
--> -32768 | 32767 | -1 | 10 | NaN
--> SELECT 1
SELECT max(b) FROM grid WHERE a = 1;
--> max:text
--> b
--> SELECT 1
SELECT min(b) FROM grid WHERE a = 3;
--> min:text
--> NULL
--> SELECT 1

-- A transaction's own writes are in every index.
BEGIN;
--> BEGIN
UPDATE grid SET d = d + 100 WHERE d >= 1;
--> UPDATE 3
DELETE FROM grid WHERE a = 1 AND b = 'a';
--> DELETE 1
SELECT a, b, d FROM grid WHERE d > 0 ORDER BY d DESC;
--> a:int2 | b:text | d:numeric
--> 2 | é | 110
--> 2 | a | 102.50
--> SELECT 2
ROLLBACK;
--> ROLLBACK

CREATE TABLE padded (k char(3) PRIMARY KEY, at timestamptz UNIQUE);
--> CREATE TABLE
INSERT INTO padded VALUES ('a', '2020-01-01'), ('ab', '2020-01-02 12:00');
--> INSERT 0 2
SELECT * FROM padded WHERE k = 'a  ';
--> k:bpchar | at:timestamptz
--> "a  " | 2020-01-01 00:00:00+00
--> SELECT 1
SELECT k FROM padded WHERE k = 'a'::text OR k LIKE 'ab_';
--> k:bpchar
--> "a  "
--> "ab "
--> SELECT 2
SELECT k FROM padded WHERE at >= date '2020-01-02';
--> k:bpchar
--> "ab "
--> SELECT 1
