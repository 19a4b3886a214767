-- Window functions and their frames.
CREATE TABLE teams (id int PRIMARY KEY, name text NOT NULL UNIQUE, parent int);
--> CREATE TABLE
CREATE TABLE people (id int PRIMARY KEY, name varchar(10) NOT NULL, team int, pay numeric(8,2), born date);
--> CREATE TABLE
INSERT INTO teams VALUES (1, 'core', NULL), (2, 'wire', 1), (3, 'docs', 1), (4, 'idle', 2);
--> INSERT 0 4
INSERT INTO people VALUES (1, 'ann', 1, 100, '1990-01-01'), (2, 'bob', 1, 80.5, '1985-06-15'), (3, 'cy', 2, 80.5, NULL),
  (4, 'di', 2, NULL, '2000-02-29'), (5, 'ed', NULL, 60, '1990-01-03'), (6, 'flo', 3, 120, '1970-12-31');
--> INSERT 0 6

SELECT id, row_number() OVER (ORDER BY pay, id), rank() OVER w, dense_rank() OVER w, percent_rank() OVER w, cume_dist() OVER w
FROM people WINDOW w AS (ORDER BY pay) ORDER BY id;
--> id:int4 | row_number:int8 | rank:int8 | dense_rank:int8 | percent_rank:float8 | cume_dist:float8
--> 1 | 4 | 4 | 3 | 0.6 | 0.6666666666666666
--> 2 | 2 | 2 | 2 | 0.2 | 0.5
--> 3 | 3 | 2 | 2 | 0.2 | 0.5
--> 4 | 6 | 6 | 5 | 1 | 1
--> 5 | 1 | 1 | 1 | 0 | 0.16666666666666666
--> 6 | 5 | 5 | 4 | 0.8 | 0.8333333333333334
--> SELECT 6
SELECT id, ntile(4) OVER w, lag(name) OVER w, lead(id, 2) OVER w, lag(pay, 1, 0) OVER w, lag(id, -1) OVER w FROM people WINDOW w AS (ORDER BY id) ORDER BY id;
--> id:int4 | ntile:int4 | lag:varchar | lead:int4 | lag:numeric | lag:int4
--> 1 | 1 | NULL | 3 | 0 | 2
--> 2 | 1 | ann | 4 | 100.00 | 3
--> 3 | 2 | bob | 5 | 80.50 | 4
--> 4 | 2 | cy | 6 | 80.50 | 5
--> 5 | 3 | di | NULL | NULL | 6
--> 6 | 4 | ed | NULL | 60.00 | NULL
--> SELECT 6
SELECT id, count(*) OVER (), sum(pay) OVER (PARTITION BY team), sum(pay) OVER (ORDER BY pay), count(*) FILTER (WHERE id > 2) OVER (ORDER BY id) FROM people ORDER BY id;
--> id:int4 | count:int8 | sum:numeric | sum:numeric | count:int8
--> 1 | 6 | 180.50 | 321.00 | 0
--> 2 | 6 | 180.50 | 221.00 | 0
--> 3 | 6 | 80.50 | 221.00 | 1
--> 4 | 6 | 80.50 | 441.00 | 2
--> 5 | 6 | 60.00 | 60.00 | 3
--> 6 | 6 | 120.00 | 441.00 | 4
--> SELECT 6
SELECT id, first_value(name) OVER w, last_value(name) OVER w, nth_value(name, 2) OVER w FROM people
WINDOW base AS (PARTITION BY team), w AS (base ORDER BY id) ORDER BY id;
--> id:int4 | first_value:varchar | last_value:varchar | nth_value:varchar
--> 1 | ann | ann | NULL
--> 2 | ann | bob | bob
--> 3 | cy | cy | NULL
--> 4 | cy | di | di
--> 5 | ed | ed | NULL
--> 6 | flo | flo | NULL
--> SELECT 6

SELECT id, array_agg(id) OVER (ORDER BY id ROWS BETWEEN 1 PRECEDING AND 1 FOLLOWING),
  array_agg(id) OVER (ORDER BY id ROWS BETWEEN 2 FOLLOWING AND UNBOUNDED FOLLOWING),
  sum(id) OVER (ORDER BY id ROWS BETWEEN 1 PRECEDING AND 2 PRECEDING) FROM people ORDER BY id;
--> id:int4 | array_agg:_int4 | array_agg:_int4 | sum:int8
--> 1 | {1,2} | {3,4,5,6} | NULL
--> 2 | {1,2,3} | {4,5,6} | NULL
--> 3 | {2,3,4} | {5,6} | NULL
--> 4 | {3,4,5} | {6} | NULL
--> 5 | {4,5,6} | NULL | NULL
--> 6 | {5,6} | NULL | NULL
--> SELECT 6
SELECT id, sum(id) OVER (ORDER BY pay RANGE BETWEEN 20 PRECEDING AND 20 FOLLOWING), sum(id) OVER (ORDER BY team DESC RANGE 1 PRECEDING),
  count(*) OVER (ORDER BY born RANGE BETWEEN CURRENT ROW AND '2 days' FOLLOWING) FROM people ORDER BY id;
--> id:int4 | sum:int8 | sum:int8 | count:int8
--> 1 | 12 | 10 | 2
--> 2 | 6 | 10 | 1
--> 3 | 6 | 13 | 1
--> 4 | 4 | 13 | 1
--> 5 | 5 | 5 | 1
--> 6 | 7 | 6 | 1
--> SELECT 6
SELECT id, sum(id) OVER (ORDER BY team GROUPS 1 PRECEDING), sum(id) OVER (ORDER BY team GROUPS BETWEEN 1 FOLLOWING AND 2 FOLLOWING) FROM people ORDER BY id;
--> id:int4 | sum:int8 | sum:int8
--> 1 | 3 | 13
--> 2 | 3 | 13
--> 3 | 10 | 11
--> 4 | 10 | 11
--> 5 | 11 | NULL
--> 6 | 13 | 5
--> SELECT 6
SELECT id, sum(id) OVER (w RANGE UNBOUNDED PRECEDING EXCLUDE CURRENT ROW), sum(id) OVER (w RANGE UNBOUNDED PRECEDING EXCLUDE GROUP),
  sum(id) OVER (w RANGE UNBOUNDED PRECEDING EXCLUDE TIES), last_value(team) OVER (w RANGE UNBOUNDED PRECEDING EXCLUDE GROUP)
FROM people WINDOW w AS (ORDER BY team) ORDER BY id;
--> id:int4 | sum:int8 | sum:int8 | sum:int8 | last_value:int4
--> 1 | 2 | NULL | 1 | NULL
--> 2 | 1 | NULL | 2 | NULL
--> 3 | 7 | 3 | 6 | 1
--> 4 | 6 | 3 | 7 | 1
--> 5 | 16 | 16 | 21 | 3
--> 6 | 10 | 10 | 16 | 2
--> SELECT 6

-- Windows see the groups, and a condition outside does not change what they see.
SELECT team, sum(pay), sum(sum(pay)) OVER (ORDER BY team), rank() OVER (ORDER BY count(*)) FROM people GROUP BY team ORDER BY team;
--> team:int4 | sum:numeric | sum:numeric | rank:int8
--> 1 | 180.50 | 180.50 | 3
--> 2 | 80.50 | 261.00 | 3
--> 3 | 120.00 | 381.00 | 1
--> NULL | 60.00 | 441.00 | 1
--> SELECT 4
SELECT * FROM (SELECT id, team, count(*) OVER (PARTITION BY team) FROM people) x WHERE id = 2 AND team = 1;
--> id:int4 | team:int4 | count:int8
--> 2 | 1 | 2
--> SELECT 1
SELECT DISTINCT max(id) OVER (PARTITION BY team) FROM people ORDER BY 1;
--> max:int4
--> 2
--> 4
--> 5
--> 6
--> SELECT 4

SELECT sum(id) OVER (ROWS -1 PRECEDING) FROM people;
--> ERROR 22013
SELECT sum(id) OVER (ORDER BY id RANGE -1 PRECEDING) FROM people;
--> ERROR 22013
SELECT sum(id) OVER (ROWS NULL PRECEDING) FROM people;
--> ERROR 22004
SELECT ntile(0) OVER () FROM people;
--> ERROR 22014
