-- Subqueries, WITH and set operations.
CREATE TABLE teams (id int PRIMARY KEY, name text NOT NULL UNIQUE, parent int);
--> CREATE TABLE
CREATE TABLE people (id int PRIMARY KEY, name varchar(10) NOT NULL, team int, pay numeric(8,2), born date);
--> CREATE TABLE
INSERT INTO teams VALUES (1, 'core', NULL), (2, 'wire', 1), (3, 'docs', 1), (4, 'idle', 2);
--> INSERT 0 4
INSERT INTO people VALUES (1, 'ann', 1, 100, '1990-01-01'), (2, 'bob', 1, 80.5, '1985-06-15'), (3, 'cy', 2, 80.5, NULL),
  (4, 'di', 2, NULL, '2000-02-29'), (5, 'ed', NULL, 60, '1990-01-03'), (6, 'flo', 3, 120, '1970-12-31');
--> INSERT 0 6

SELECT name FROM people WHERE pay > (SELECT avg(pay) FROM people);
--> name:varchar
--> ann
--> flo
--> SELECT 2
SELECT name, (SELECT name FROM teams WHERE id = team) FROM people;
--> name:varchar | name:text
--> ann | core
--> bob | core
--> cy | wire
--> di | wire
--> ed | NULL
--> flo | docs
--> SELECT 6
SELECT name, (SELECT count(*) FROM people WHERE team = t.id), ARRAY(SELECT name FROM people WHERE team = t.id ORDER BY 1 DESC) FROM teams t ORDER BY 1;
--> name:text | count:int8 | array:_varchar
--> core | 2 | {bob,ann}
--> docs | 1 | {flo}
--> idle | 0 | {}
--> wire | 2 | {di,cy}
--> SELECT 4
SELECT name FROM teams t WHERE NOT EXISTS (SELECT FROM people WHERE team = t.id);
--> name:text
--> idle
--> SELECT 1
SELECT name FROM teams t WHERE EXISTS (SELECT FROM people p WHERE p.team = t.id AND p.pay > (SELECT min(pay) FROM people WHERE team = t.id));
--> name:text
--> core
--> SELECT 1

-- IN, ANY and ALL are unknown where a NULL might have matched.
SELECT id, id IN (SELECT team FROM people), id NOT IN (SELECT team FROM people), id IN (SELECT team FROM people WHERE false) FROM teams;
--> id:int4 | ?column?:bool | ?column?:bool | ?column?:bool
--> 1 | t | f | f
--> 2 | t | f | f
--> 3 | t | f | f
--> 4 | NULL | NULL | f
--> SELECT 4
SELECT id, team IN (SELECT id FROM teams WHERE id < 2), pay >= ALL (SELECT pay FROM people WHERE team = 1), pay < ANY (SELECT pay FROM people) FROM people;
--> id:int4 | ?column?:bool | ?column?:bool | ?column?:bool
--> 1 | t | t | t
--> 2 | t | f | t
--> 3 | f | f | t
--> 4 | f | NULL | NULL
--> 5 | NULL | f | t
--> 6 | f | t | NULL
--> SELECT 6
SELECT id, (team, pay) IN (SELECT team, pay FROM people WHERE id IN (1, 4)), (team, pay) <> ALL (SELECT 2, 80.5) FROM people;
--> id:int4 | ?column?:bool | ?column?:bool
--> 1 | t | t
--> 2 | f | t
--> 3 | NULL | f
--> 4 | NULL | NULL
--> 5 | NULL | t
--> 6 | f | t
--> SELECT 6
SELECT id, team IN (SELECT parent FROM teams WHERE teams.id > people.id) FROM people;
--> id:int4 | ?column?:bool
--> 1 | t
--> 2 | t
--> 3 | t
--> 4 | f
--> 5 | f
--> 6 | f
--> SELECT 6
SELECT name FROM people WHERE id IN (SELECT parent FROM teams);
--> name:varchar
--> ann
--> bob
--> SELECT 2
SELECT (1, 2) = (SELECT 1, 2), (1, 2) < (SELECT 1, 3), (1, 2) = (SELECT 1, 2 WHERE false);
--> ?column?:bool | ?column?:bool | ?column?:bool
--> t | t | NULL
--> SELECT 1
SELECT (SELECT id FROM teams);
--> ERROR 21000

-- An aggregate belongs to the query whose columns it reads.
SELECT team, (SELECT name FROM teams WHERE id = min(people.id)) FROM people GROUP BY team;
--> team:int4 | name:text
--> 1 | core
--> 2 | docs
--> 3 | NULL
--> NULL | NULL
--> SELECT 4
SELECT (SELECT max(p.id)) FROM people p;
--> max:int4
--> 6
--> SELECT 1

-- A WITH query is computed once, and only as far as it is read.
WITH paid (who, amount) AS (SELECT name, pay FROM people WHERE pay > 70) SELECT a.who, b.who FROM paid a JOIN paid b USING (amount) WHERE a.who < b.who;
--> who:varchar | who:varchar
--> bob | cy
--> SELECT 1
WITH r AS (SELECT random() AS x) SELECT a.x = b.x FROM r a, r b;
--> ?column?:bool
--> t
--> SELECT 1
WITH teams AS (SELECT id * 10 AS id FROM teams), later AS (SELECT max(id) FROM teams) SELECT * FROM later;
--> max:int4
--> 40
--> SELECT 1
SELECT id, (WITH mine AS (SELECT pay FROM people WHERE team = t.id) SELECT (SELECT count(*) FROM mine) + (SELECT max(pay) FROM mine)) FROM teams t;
--> id:int4 | ?column?:numeric
--> 1 | 102.00
--> 2 | 82.50
--> 3 | 121.00
--> 4 | NULL
--> SELECT 4
WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT * FROM n LIMIT 3;
--> i:int4
--> 1
--> 2
--> 3
--> SELECT 3
WITH RECURSIVE n (i) AS (SELECT 0 UNION SELECT (i + 1) % 3 FROM n) SELECT * FROM n;
--> i:int4
--> 0
--> 1
--> 2
--> SELECT 3
WITH RECURSIVE tree AS (SELECT id, name AS path FROM teams WHERE parent IS NULL UNION ALL
  SELECT t.id, path || '/' || t.name FROM teams t JOIN tree ON t.parent = tree.id) SELECT path FROM tree;
--> path:text
--> core
--> core/docs
--> core/wire
--> core/wire/idle
--> SELECT 4
SELECT id, (WITH RECURSIVE up AS (SELECT t.parent AS id UNION ALL SELECT parent FROM teams JOIN up USING (id)) SELECT count(id) FROM up) FROM teams t;
--> id:int4 | count:int8
--> 1 | 0
--> 2 | 1
--> 3 | 1
--> 4 | 2
--> SELECT 4
WITH RECURSIVE a AS (SELECT * FROM b), b AS (SELECT 1 AS n UNION SELECT 2) SELECT * FROM a;
--> n:int4
--> 1
--> 2
--> SELECT 2

-- The statement does not see what its own WITH queries write.
WITH gone AS (DELETE FROM people WHERE id = 6 RETURNING name) SELECT name, (SELECT count(*) FROM people) FROM gone;
--> name:varchar | count:int8
--> flo | 6
--> SELECT 1
WITH unread AS (UPDATE people SET pay = 1 WHERE id = 5), made AS (INSERT INTO teams VALUES (5, 'new') RETURNING id)
INSERT INTO people SELECT 7, 'gil', id FROM made RETURNING *;
--> id:int4 | name:varchar | team:int4 | pay:numeric | born:date
--> 7 | gil | 5 | NULL | NULL
--> INSERT 0 1
SELECT id, team, pay FROM people WHERE id > 4;
--> id:int4 | team:int4 | pay:numeric
--> 5 | NULL | 1.00
--> 7 | 5 | NULL
--> SELECT 2

-- Set operations take NULLs as equal.
SELECT team FROM people UNION SELECT parent FROM teams;
--> team:int4
--> 1
--> 2
--> 5
--> NULL
--> SELECT 4
SELECT team FROM people INTERSECT SELECT parent FROM teams;
--> team:int4
--> 1
--> 2
--> NULL
--> SELECT 3
SELECT team FROM people INTERSECT ALL SELECT parent FROM teams;
--> team:int4
--> 1
--> 1
--> 2
--> NULL
--> SELECT 4
SELECT team FROM people EXCEPT SELECT parent FROM teams;
--> team:int4
--> 5
--> SELECT 1
SELECT team FROM people EXCEPT ALL SELECT parent FROM teams;
--> team:int4
--> 2
--> 5
--> SELECT 2
SELECT 1 AS n, NULL AS x, 'a' UNION ALL SELECT 2.5, 1, 'b' UNION ALL SELECT '3', NULL, NULL ORDER BY n DESC LIMIT 2;
--> n:numeric | x:int4 | ?column?:text
--> 3 | NULL | NULL
--> 2.5 | 1 | b
--> SELECT 2
(SELECT id FROM people ORDER BY id DESC LIMIT 1) UNION (SELECT id FROM teams ORDER BY id LIMIT 1) ORDER BY 1;
--> id:int4
--> 1
--> 7
--> SELECT 2
SELECT * FROM (SELECT id, name FROM people UNION ALL SELECT id, name FROM teams) both_kinds WHERE id = 2;
--> id:int4 | name:varchar
--> 2 | bob
--> 2 | wire
--> SELECT 2
SELECT UNION SELECT;
-->
-->
--> SELECT 1

-- A view is a subquery with a name.
CREATE VIEW payroll AS SELECT t.name AS team, sum(p.pay) AS total FROM teams t JOIN people p ON p.team = t.id GROUP BY 1;
--> CREATE VIEW
SELECT * FROM payroll WHERE team = 'core';
--> team:text | total:numeric
--> core | 180.50
--> SELECT 1
ALTER TABLE people RENAME pay TO wage;
--> ALTER TABLE
ALTER TABLE people ADD pay int;
--> ALTER TABLE
SELECT t.id, total FROM teams t LEFT JOIN payroll ON payroll.team = t.name;
--> id:int4 | total:numeric
--> 1 | 180.50
--> 2 | 80.50
--> 3 | NULL
--> 4 | NULL
--> 5 | NULL
--> SELECT 5
CREATE SEQUENCE counter START 5;
--> CREATE SEQUENCE
SELECT last_value, is_called FROM counter;
--> last_value:int8 | is_called:bool
--> 5 | f
--> SELECT 1
SELECT nextval('counter'), name FROM teams ORDER BY name;
--> nextval:int8 | name:text
--> 5 | core
--> 6 | docs
--> 7 | idle
--> 8 | new
--> 9 | wire
--> SELECT 5
SELECT last_value, is_called FROM counter;
--> last_value:int8 | is_called:bool
--> 9 | t
--> SELECT 1
