-- Grouping, DISTINCT, ordering and limits.
CREATE TABLE teams (id int PRIMARY KEY, name text NOT NULL UNIQUE, parent int);
--> CREATE TABLE
CREATE TABLE people (id int PRIMARY KEY, name varchar(10) NOT NULL, team int, pay numeric(8,2), born date);
--> CREATE TABLE
INSERT INTO teams VALUES (1, 'core', NULL), (2, 'wire', 1), (3, 'docs', 1), (4, 'idle', 2);
--> INSERT 0 4
INSERT INTO people VALUES (1, 'ann', 1, 100, '1990-01-01'), (2, 'bob', 1, 80.5, '1985-06-15'), (3, 'cy', 2, 80.5, NULL),
  (4, 'di', 2, NULL, '2000-02-29'), (5, 'ed', NULL, 60, '1990-01-03'), (6, 'flo', 3, 120, '1970-12-31');
--> INSERT 0 6

SELECT count(*), count(pay), count(DISTINCT pay), sum(pay), min(born), max(name), avg(id) FROM people;
--> count:int8 | count:int8 | count:int8 | sum:numeric | min:date | max:text | avg:numeric
--> 6 | 5 | 4 | 441.00 | 1970-12-31 | flo | 3.5000000000000000
--> SELECT 1
SELECT count(*), sum(pay), max(id), array_agg(id) FROM people WHERE false;
--> count:int8 | sum:numeric | max:int4 | array_agg:_int4
--> 0 | NULL | NULL | NULL
--> SELECT 1
SELECT team, count(*) FROM people WHERE false GROUP BY team;
--> team:int4 | count:int8
--> SELECT 0
SELECT team, count(*) FILTER (WHERE pay > 90), string_agg(name, ',' ORDER BY born DESC) FROM people GROUP BY team ORDER BY team;
--> team:int4 | count:int8 | string_agg:text
--> 1 | 1 | ann,bob
--> 2 | 0 | cy,di
--> 3 | 1 | flo
--> NULL | 0 | ed
--> SELECT 4
SELECT array_agg(DISTINCT team), array_agg(DISTINCT pay ORDER BY pay DESC NULLS LAST), sum(DISTINCT pay) FROM people;
--> array_agg:_int4 | array_agg:_numeric | sum:numeric
--> {1,2,3,NULL} | {120.00,100.00,80.50,60.00,NULL} | 360.50
--> SELECT 1
SELECT percentile_cont(0.5) WITHIN GROUP (ORDER BY pay), percentile_disc(0.25) WITHIN GROUP (ORDER BY name DESC), mode() WITHIN GROUP (ORDER BY pay) FROM people;
--> percentile_cont:float8 | percentile_disc:varchar | mode:numeric
--> 80.5 | ed | 80.50
--> SELECT 1
SELECT team % 2 AS odd, (team % 2) + 1, sum(id) FROM people GROUP BY team % 2 HAVING count(*) > 1;
--> odd:int4 | ?column?:int4 | sum:int8
--> 0 | 1 | 7
--> 1 | 2 | 9
--> SELECT 2
SELECT extract(year FROM born) AS year, count(*) FROM people GROUP BY year ORDER BY count(*) DESC, 1;
--> year:numeric | count:int8
--> 1990 | 2
--> 1970 | 1
--> 1985 | 1
--> 2000 | 1
--> NULL | 1
--> SELECT 5
SELECT (SELECT name FROM teams WHERE id = team), count(*) FROM people GROUP BY (SELECT name FROM teams WHERE id = team);
--> name:text | count:int8
--> NULL | 1
--> core | 2
--> docs | 1
--> wire | 2
--> SELECT 4
SELECT 1 FROM people HAVING true;
--> ?column?:int4
--> 1
--> SELECT 1
SELECT min(id), max(id), max(name) FROM teams;
--> min:int4 | max:int4 | max:text
--> 1 | 4 | wire
--> SELECT 1

-- Grouping by a primary key fixes the rest of the row.
SELECT t.name, t::text, count(p.id) FROM teams t LEFT JOIN people p ON p.team = t.id GROUP BY t.id;
--> name:text | t:text | count:int8
--> core | (1,core,) | 2
--> docs | (3,docs,1) | 1
--> idle | (4,idle,2) | 0
--> wire | (2,wire,1) | 2
--> SELECT 4

SELECT team, pay, count(*), grouping(team, pay) FROM people WHERE id < 4 GROUP BY ROLLUP (team, pay);
--> team:int4 | pay:numeric | count:int8 | grouping:int4
--> 1 | 100.00 | 1 | 0
--> 1 | 80.50 | 1 | 0
--> 1 | NULL | 2 | 1
--> 2 | 80.50 | 1 | 0
--> 2 | NULL | 1 | 1
--> NULL | NULL | 3 | 3
--> SELECT 6
SELECT team, id % 2, sum(id) FROM people WHERE id < 4 GROUP BY CUBE (team, id % 2);
--> team:int4 | ?column?:int4 | sum:int8
--> 1 | 0 | 2
--> 1 | 1 | 1
--> 1 | NULL | 3
--> 2 | 1 | 3
--> 2 | NULL | 3
--> NULL | 0 | 2
--> NULL | 1 | 4
--> NULL | NULL | 6
--> SELECT 8
SELECT team, name, count(DISTINCT pay) FROM people WHERE id < 3 GROUP BY team, GROUPING SETS ((name), (), ());
--> team:int4 | name:varchar | count:int8
--> 1 | NULL | 2
--> 1 | NULL | 2
--> 1 | ann | 1
--> 1 | bob | 1
--> SELECT 4
SELECT team, count(*) FROM people GROUP BY DISTINCT ROLLUP (team), ROLLUP (team) HAVING team IS NULL;
--> team:int4 | count:int8
--> NULL | 1
--> NULL | 6
--> SELECT 2
SELECT team, count(*) FROM people WHERE false GROUP BY ROLLUP (team);
--> team:int4 | count:int8
--> NULL | 0
--> SELECT 1

SELECT DISTINCT team, pay > 70 FROM people;
--> team:int4 | ?column?:bool
--> 1 | t
--> 2 | NULL
--> 2 | t
--> 3 | t
--> NULL | f
--> SELECT 5
SELECT DISTINCT ARRAY[team] FROM people ORDER BY 1;
--> array:_int4
--> {1}
--> {2}
--> {3}
--> {NULL}
--> SELECT 4
SELECT DISTINCT ON (team) team, name FROM people ORDER BY team, pay DESC NULLS LAST;
--> team:int4 | name:varchar
--> 1 | ann
--> 2 | cy
--> 3 | flo
--> NULL | ed
--> SELECT 4
SELECT DISTINCT ON (id % 2) name FROM people ORDER BY id % 2 DESC, id;
--> name:varchar
--> ann
--> bob
--> SELECT 2

SELECT name FROM people ORDER BY pay DESC, born NULLS FIRST;
--> name:varchar
--> di
--> flo
--> ann
--> cy
--> bob
--> ed
--> SELECT 6
SELECT -id AS id FROM people ORDER BY id LIMIT 2;
--> id:int4
--> -6
--> -5
--> SELECT 2
SELECT name FROM people ORDER BY id USING > OFFSET 4;
--> name:varchar
--> bob
--> ann
--> SELECT 2
SELECT name FROM people ORDER BY 1 LIMIT '2' OFFSET 1.4;
--> name:varchar
--> bob
--> cy
--> SELECT 2
SELECT id FROM people ORDER BY id LIMIT NULL OFFSET (SELECT 5);
--> id:int4
--> 6
--> SELECT 1
SELECT pay FROM people ORDER BY pay FETCH FIRST 2 ROWS WITH TIES;
--> pay:numeric
--> 60.00
--> 80.50
--> 80.50
--> SELECT 3
SELECT id FROM people LIMIT 0;
--> id:int4
--> SELECT 0
SELECT n FROM generate_series(1, 1000) n ORDER BY n % 100 DESC, n LIMIT 3 OFFSET 9;
--> n:int4
--> 999
--> 98
--> 198
--> SELECT 3
SELECT id FROM people LIMIT -1;
--> ERROR 2201W
SELECT id FROM people OFFSET -1;
--> ERROR 2201X
SELECT id FROM people WHERE id = 1 FOR UPDATE OF people NOWAIT;
--> id:int4
--> 1
--> SELECT 1
