-- Joins of every kind.
CREATE TABLE teams (id int PRIMARY KEY, name text NOT NULL UNIQUE, parent int);
--> CREATE TABLE
CREATE TABLE people (id int PRIMARY KEY, name varchar(10) NOT NULL, team int, pay numeric(8,2), born date);
--> CREATE TABLE
INSERT INTO teams VALUES (1, 'core', NULL), (2, 'wire', 1), (3, 'docs', 1), (4, 'idle', 2);
--> INSERT 0 4
INSERT INTO people VALUES (1, 'ann', 1, 100, '1990-01-01'), (2, 'bob', 1, 80.5, '1985-06-15'), (3, 'cy', 2, 80.5, NULL),
  (4, 'di', 2, NULL, '2000-02-29'), (5, 'ed', NULL, 60, '1990-01-03'), (6, 'flo', 3, 120, '1970-12-31');
--> INSERT 0 6

SELECT p.name, t.name FROM people p JOIN teams t ON t.id = p.team;
--> name:varchar | name:text
--> ann | core
--> bob | core
--> cy | wire
--> di | wire
--> flo | docs
--> SELECT 5
SELECT p.name, t.name FROM people p LEFT JOIN teams t ON t.id = p.team AND t.name <> 'core';
--> name:varchar | name:text
--> ann | NULL
--> bob | NULL
--> cy | wire
--> di | wire
--> ed | NULL
--> flo | docs
--> SELECT 6
SELECT p.name, t.name FROM people p RIGHT JOIN teams t ON t.id = p.team AND p.pay > 90;
--> name:varchar | name:text
--> NULL | idle
--> NULL | wire
--> ann | core
--> flo | docs
--> SELECT 4
SELECT p.name, t.name FROM people p FULL JOIN teams t ON t.id = p.team AND p.id < 4;
--> name:varchar | name:text
--> NULL | docs
--> NULL | idle
--> ann | core
--> bob | core
--> cy | wire
--> di | NULL
--> ed | NULL
--> flo | NULL
--> SELECT 8
SELECT count(*) FROM people CROSS JOIN teams, teams AS again;
--> count:int8
--> 96
--> SELECT 1
SELECT a.name, b.name FROM people a JOIN people b ON a.pay > b.pay + 30;
--> name:varchar | name:varchar
--> ann | ed
--> flo | bob
--> flo | cy
--> flo | ed
--> SELECT 4

-- WHERE applies after an outer join, and ON before it.
SELECT t.name FROM teams t LEFT JOIN people p ON p.team = t.id WHERE p.id IS NULL;
--> name:text
--> idle
--> SELECT 1
SELECT t.name, p.name FROM teams t LEFT JOIN people p ON p.team = t.id WHERE p.pay > 90;
--> name:text | name:varchar
--> core | ann
--> docs | flo
--> SELECT 2
SELECT t.name, p.name FROM teams t LEFT JOIN people p ON t.id = 4 AND p.id = 1;
--> name:text | name:varchar
--> core | NULL
--> docs | NULL
--> idle | ann
--> wire | NULL
--> SELECT 4
SELECT t.name, p.name FROM teams t FULL JOIN people p ON p.team = t.id WHERE coalesce(p.pay, 0) < 70;
--> name:text | name:varchar
--> NULL | ed
--> idle | NULL
--> wire | di
--> SELECT 3
SELECT t.name, x.one FROM teams t LEFT JOIN (SELECT team, 1 AS one FROM people) x ON x.team = t.id WHERE x.one IS NULL;
--> name:text | one:int4
--> idle | NULL
--> SELECT 1
SELECT t.name, p, p IS NULL FROM teams t LEFT JOIN (SELECT id, team FROM people) p ON p.team = t.id WHERE t.id > 2;
--> name:text | p:record | ?column?:bool
--> docs | (6,3) | f
--> idle | NULL | t
--> SELECT 2
SELECT t.name, p.name, up.name FROM teams t LEFT JOIN (people p JOIN teams up ON up.id = p.team AND up.parent = 1) ON p.team = t.id;
--> name:text | name:varchar | name:text
--> core | NULL | NULL
--> docs | flo | docs
--> idle | NULL | NULL
--> wire | cy | wire
--> wire | di | wire
--> SELECT 5
SELECT p.name, up.name FROM people p LEFT JOIN teams t ON t.id = p.team LEFT JOIN teams up ON up.id = coalesce(t.parent, 4);
--> name:varchar | name:text
--> ann | idle
--> bob | idle
--> cy | core
--> di | core
--> ed | idle
--> flo | core
--> SELECT 6

-- USING and NATURAL merge columns.
SELECT * FROM people JOIN teams USING (id) WHERE id < 3;
--> id:int4 | name:varchar | team:int4 | pay:numeric | born:date | name:text | parent:int4
--> 1 | ann | 1 | 100.00 | 1990-01-01 | core | NULL
--> 2 | bob | 1 | 80.50 | 1985-06-15 | wire | 1
--> SELECT 2
SELECT id, a.id, b.id FROM (VALUES (1), (2)) a (id) FULL JOIN (VALUES (2.0), (3.0)) b (id) USING (id);
--> id:numeric | id:int4 | id:numeric
--> 1 | 1 | NULL
--> 2 | 2 | 2.0
--> 3.0 | NULL | 3.0
--> SELECT 3
SELECT * FROM (VALUES (1, 'a'), (2, 'b')) a (id, x) NATURAL RIGHT JOIN (VALUES (2, 'c'), (3, 'd')) b (id, y);
--> id:int4 | x:text | y:text
--> 2 | b | c
--> 3 | NULL | d
--> SELECT 2
SELECT j.* FROM (teams JOIN (SELECT 1 AS id) one USING (id)) AS j (key);
--> key:int4 | name:text | parent:int4
--> 1 | core | NULL
--> SELECT 1
SELECT u.id FROM teams JOIN people USING (id) AS u WHERE u.id = 1;
--> id:int4
--> 1
--> SELECT 1

-- LATERAL.
SELECT t.name, best.name FROM teams t, LATERAL (SELECT name FROM people WHERE team = t.id ORDER BY pay DESC NULLS LAST LIMIT 1) best ORDER BY 1;
--> name:text | name:varchar
--> core | ann
--> docs | flo
--> wire | cy
--> SELECT 3
SELECT t.id, x.* FROM teams t LEFT JOIN LATERAL (SELECT t.name, t.id * 2 AS double) x ON t.id < 3;
--> id:int4 | name:text | double:int4
--> 1 | core | 2
--> 2 | wire | 4
--> 3 | NULL | NULL
--> 4 | NULL | NULL
--> SELECT 4
SELECT t.id, n FROM teams t, generate_series(2, t.id) n WHERE t.id < 4;
--> id:int4 | n:int4
--> 2 | 2
--> 3 | 2
--> 3 | 3
--> SELECT 3
SELECT t.id, s.total FROM teams t CROSS JOIN LATERAL (SELECT sum(pay) AS total FROM people p WHERE p.team = t.id) s;
--> id:int4 | total:numeric
--> 1 | 180.50
--> 2 | 80.50
--> 3 | 120.00
--> 4 | NULL
--> SELECT 4

-- Many tables, written in an order that would be slow to follow.
SELECT count(*) FROM people a, people b, people c, people d, people e, people f, people g, people h, people i
WHERE a.id = i.id AND i.id = b.id AND b.id = h.id AND h.id = c.id AND c.id = g.id AND g.id = d.id AND d.id = f.id AND f.id = e.id;
--> count:int8
--> 6
--> SELECT 1

-- Enough probes to go from lookups by key to a hash table.
SELECT count(*), sum(t.id), count(t.parent) FROM generate_series(1, 3000) n LEFT JOIN teams t ON t.id = n % 6;
--> count:int8 | sum:int8 | count:int8
--> 3000 | 5000 | 1500
--> SELECT 1

SELECT tableoid::regclass, public.teams.name FROM public.teams WHERE id = 1;
--> tableoid:2205 | name:text
--> teams | core
--> SELECT 1

-- A row without a match is NULL in RETURNING too.
UPDATE teams SET parent = p.id FROM people p LEFT JOIN (SELECT 1 AS k) unmatched ON false WHERE p.id = 1 AND teams.id = 4
RETURNING parent, unmatched;
--> parent:int4 | unmatched:record
--> 1 | NULL
--> UPDATE 1
