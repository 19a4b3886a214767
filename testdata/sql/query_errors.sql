-- Queries that are refused, with PostgreSQL's words and positions.
CREATE TABLE teams (id int PRIMARY KEY, name text NOT NULL UNIQUE, parent int);
--> CREATE TABLE
CREATE TABLE people (id int PRIMARY KEY, name varchar(10) NOT NULL, team int, pay numeric(8,2), born date);
--> CREATE TABLE
INSERT INTO teams VALUES (1, 'core', NULL), (2, 'wire', 1), (3, 'docs', 1), (4, 'idle', 2);
--> INSERT 0 4
INSERT INTO people VALUES (1, 'ann', 1, 100, '1990-01-01'), (2, 'bob', 1, 80.5, '1985-06-15'), (3, 'cy', 2, 80.5, NULL),
  (4, 'di', 2, NULL, '2000-02-29'), (5, 'ed', NULL, 60, '1990-01-03'), (6, 'flo', 3, 120, '1970-12-31');
--> INSERT 0 6

\messages on

-- Names.
SELECT * FROM nowhere;
--> ERROR 42P01: relation "nowhere" does not exist (at 15)
SELECT * FROM nowhere.people;
--> ERROR 42P01: relation "nowhere.people" does not exist (at 15)
SELECT nothing FROM people;
--> ERROR 42703: column "nothing" does not exist (at 8)
SELECT p.nothing FROM people p;
--> ERROR 42703: column p.nothing does not exist (at 8)
SELECT id FROM people, teams;
--> ERROR 42702: column reference "id" is ambiguous (at 8)
SELECT people.id FROM people p;
--> ERROR 42P01: invalid reference to FROM-clause entry for table "people" (at 8)
SELECT other.id FROM people;
--> ERROR 42P01: missing FROM-clause entry for table "other" (at 8)
SELECT * FROM people, people;
--> ERROR 42712: table name "people" specified more than once
SELECT * FROM people p, (SELECT p.id) x;
--> ERROR 42P01: invalid reference to FROM-clause entry for table "p" (at 33)
SELECT * FROM people p, teams t JOIN teams u ON u.id = p.team;
--> ERROR 42P01: invalid reference to FROM-clause entry for table "p" (at 56)
SELECT * FROM people p RIGHT JOIN LATERAL (SELECT p.id) x ON true;
--> ERROR 42P10: invalid reference to FROM-clause entry for table "p" (at 51)
--> DETAIL: The combining JOIN type must be INNER or LEFT for a LATERAL reference.
SELECT * FROM people JOIN teams USING (pay);
--> ERROR 42703: column "pay" specified in USING clause does not exist in right table
SELECT * FROM teams t (a, b, c, d);
--> ERROR 42P10: table "t" has 3 columns available but 4 columns specified
SELECT a.b.c.d.e;
--> ERROR 42601: improper qualified name (too many dotted names): a.b.c.d.e (at 8)
SELECT *;
--> ERROR 42601: SELECT * with no tables specified is not valid (at 8)
SELECT nowhere.f();
--> ERROR 3F000: schema "nowhere" does not exist (at 8)

-- Types.
SELECT 1 + 'x';
--> ERROR 22P02: invalid input syntax for type integer: "x" (at 12)
SELECT id + name FROM people;
--> ERROR 42883: operator does not exist: integer + character varying (at 11)
SELECT nothing(1, 'a');
--> ERROR 42883: function nothing(integer, unknown) does not exist (at 8)
SELECT 1::nothing;
--> ERROR 42704: type "nothing" does not exist (at 11)
SELECT born::int FROM people;
--> ERROR 42846: cannot cast type date to integer (at 12)
SELECT 1 FROM people WHERE id;
--> ERROR 42804: argument of WHERE must be type boolean, not type integer (at 28)
SELECT true AND 1;
--> ERROR 42804: argument of AND must be type boolean, not type integer (at 17)
SELECT CASE WHEN true THEN 1 ELSE born END FROM people;
--> ERROR 42804: CASE types date and integer cannot be matched (at 28)
SELECT coalesce(1, true);
--> ERROR 42804: COALESCE types integer and boolean cannot be matched (at 20)
SELECT 1 UNION SELECT true;
--> ERROR 42804: UNION types integer and boolean cannot be matched (at 23)
SELECT NULL UNION SELECT NULL UNION SELECT 1;
--> ERROR 42804: UNION types text and integer cannot be matched (at 44)
SELECT 1 UNION SELECT 1, 2;
--> ERROR 42601: each UNION query must have the same number of columns (at 23)
VALUES (1), (1, 2);
--> ERROR 42601: VALUES lists must all be the same length (at 14)
SELECT ARRAY[];
--> ERROR 42P18: cannot determine type of empty array (at 8)
SELECT id[1] FROM people;
--> ERROR 42804: cannot subscript type integer because it does not support subscripting (at 8)
SELECT (id).x FROM people;
--> ERROR 42809: column notation .x applied to type integer, which is not a composite type (at 9)
SELECT 1 = ANY (1);
--> ERROR 42809: op ANY/ALL (array) requires array on right side (at 10)
SELECT (1, 2) = (1, 2, 3);
--> ERROR 42601: unequal number of entries in row expressions (at 15)
SELECT (SELECT 1, 2);
--> ERROR 42601: subquery must return only one column (at 8)
SELECT 1 IN (SELECT 1, 2);
--> ERROR 42601: subquery has too many columns (at 10)
SELECT 1 COLLATE "C";
--> ERROR 42804: collations are not supported by type integer (at 10)
SELECT 'a' COLLATE nothing;
--> ERROR 42704: collation "nothing" for encoding "UTF8" does not exist (at 12)
SELECT '1'::json ORDER BY 1;
--> ERROR 42883: could not identify an ordering operator for type json (at 27)
SELECT DISTINCT '1'::json;
--> ERROR 42883: could not identify an equality operator for type json (at 17)
SELECT 1 LIMIT true;
--> ERROR 42804: argument of LIMIT must be type bigint, not type boolean (at 16)
SELECT 1 FROM people LIMIT id;
--> ERROR 42P10: argument of LIMIT must not contain variables (at 28)

-- Grouping and ordering.
SELECT name, count(*) FROM people;
--> ERROR 42803: column "people.name" must appear in the GROUP BY clause or be used in an aggregate function (at 8)
SELECT pay FROM people p GROUP BY team;
--> ERROR 42803: column "p.pay" must appear in the GROUP BY clause or be used in an aggregate function (at 8)
SELECT (SELECT p.pay) FROM people p GROUP BY team;
--> ERROR 42803: subquery uses ungrouped column "p.pay" from outer query (at 16)
SELECT team FROM people GROUP BY team HAVING pay > 0;
--> ERROR 42803: column "people.pay" must appear in the GROUP BY clause or be used in an aggregate function (at 46)
SELECT 1 FROM people WHERE count(*) > 0;
--> ERROR 42803: aggregate functions are not allowed in WHERE (at 28)
SELECT count(*) FROM people GROUP BY 1;
--> ERROR 42803: aggregate functions are not allowed in GROUP BY (at 8)
SELECT sum(count(*)) FROM people;
--> ERROR 42803: aggregate function calls cannot be nested (at 12)
SELECT grouping(id) FROM people GROUP BY team;
--> ERROR 42803: arguments to GROUPING must be grouping expressions of the associated query level (at 17)
SELECT count() FROM people;
--> ERROR 42809: count(*) must be used to call a parameterless aggregate function (at 8)
SELECT abs(DISTINCT 1);
--> ERROR 42809: DISTINCT specified, but abs is not an aggregate function (at 8)
SELECT mode() FROM people;
--> ERROR 42883: function mode() does not exist (at 8)
SELECT array_agg(DISTINCT id ORDER BY name) FROM people;
--> ERROR 42P10: in an aggregate with DISTINCT, ORDER BY expressions must appear in argument list (at 39)
SELECT 1 ORDER BY 2;
--> ERROR 42P10: ORDER BY position 2 is not in select list (at 19)
SELECT 1 ORDER BY 'a';
--> ERROR 42601: non-integer constant in ORDER BY (at 19)
SELECT 1 AS a, 2 AS a ORDER BY a;
--> ERROR 42702: ORDER BY "a" is ambiguous (at 32)
SELECT DISTINCT name FROM people ORDER BY id;
--> ERROR 42P10: for SELECT DISTINCT, ORDER BY expressions must appear in select list (at 43)
SELECT DISTINCT ON (team) name FROM people ORDER BY id;
--> ERROR 42P10: SELECT DISTINCT ON expressions must match initial ORDER BY expressions (at 21)
SELECT 1 AS a UNION SELECT 2 ORDER BY a + 1;
--> ERROR 0A000: invalid UNION/INTERSECT/EXCEPT ORDER BY clause (at 39)
--> DETAIL: Only result column names can be used, not expressions or functions.
SELECT count(*) FROM people FOR UPDATE;
--> ERROR 0A000: FOR UPDATE is not allowed with aggregate functions
SELECT 1 FROM people FOR UPDATE OF teams;
--> ERROR 42P01: relation "teams" in FOR UPDATE clause not found in FROM clause (at 36)

-- Windows and sets.
SELECT rank();
--> ERROR 42809: window function rank requires an OVER clause (at 8)
SELECT abs(1) OVER ();
--> ERROR 42809: OVER specified, but abs is not a window function nor an aggregate function (at 8)
SELECT 1 WHERE rank() OVER () = 1;
--> ERROR 42P20: window functions are not allowed in WHERE (at 16)
SELECT sum(rank() OVER ()) OVER ();
--> ERROR 42P20: window function calls cannot be nested (at 12)
SELECT sum(rank() OVER ());
--> ERROR 42803: aggregate function calls cannot contain window function calls (at 12)
SELECT rank() OVER w;
--> ERROR 42704: window "w" does not exist (at 20)
SELECT rank() OVER (w ORDER BY 1) WINDOW w AS (ORDER BY 2);
--> ERROR 42P20: cannot override ORDER BY clause of window "w" (at 20)
SELECT count(*) OVER (RANGE 1 PRECEDING);
--> ERROR 42P20: RANGE with offset PRECEDING/FOLLOWING requires exactly one ORDER BY column (at 22)
SELECT count(*) OVER (ORDER BY name RANGE 1 PRECEDING) FROM teams;
--> ERROR 0A000: RANGE with offset PRECEDING/FOLLOWING is not supported for column type text (at 43)
SELECT 1 WHERE generate_series(1, 2) = 1;
--> ERROR 0A000: set-returning functions are not allowed in WHERE (at 16)
SELECT sum(generate_series(1, 2));
--> ERROR 0A000: aggregate function calls cannot contain set-returning function calls (at 12)
SELECT CASE WHEN true THEN generate_series(1, 2) END;
--> ERROR 0A000: set-returning functions are not allowed in CASE (at 28)
SELECT * FROM generate_series(1, generate_series(1, 2));
--> ERROR 0A000: set-returning functions must appear at top level of FROM (at 34)
SELECT * FROM json_to_record('{}');
--> ERROR 42601: a column definition list is required for functions returning "record" (at 15)

-- WITH.
WITH a AS (SELECT), a AS (SELECT) SELECT;
--> ERROR 42712: WITH query name "a" specified more than once (at 21)
WITH a (x, y) AS (SELECT 1) SELECT;
--> ERROR 42P10: WITH query "a" has 1 columns available but 2 columns specified (at 6)
WITH RECURSIVE a AS (SELECT * FROM a) SELECT;
--> ERROR 42P19: recursive query "a" does not have the form non-recursive-term UNION [ALL] recursive-term (at 16)
WITH RECURSIVE a AS (SELECT 1 FROM a UNION SELECT 1) SELECT;
--> ERROR 42P19: recursive reference to query "a" must not appear within its non-recursive term (at 36)
WITH RECURSIVE a (n) AS (SELECT 1 UNION SELECT a.n FROM a, a b) SELECT;
--> ERROR 42P19: recursive reference to query "a" must not appear more than once (at 60)
WITH RECURSIVE a (n) AS (SELECT 1 UNION SELECT (SELECT n FROM a)) SELECT;
--> ERROR 42P19: recursive reference to query "a" must not appear within a subquery (at 63)
WITH RECURSIVE a (n) AS (SELECT 1 UNION SELECT n FROM teams LEFT JOIN a ON true) SELECT;
--> ERROR 42P19: recursive reference to query "a" must not appear within an outer join (at 71)
WITH RECURSIVE a (n) AS (SELECT 1 UNION SELECT n + 0.5 FROM a) SELECT;
--> ERROR 42804: recursive query "a" column 1 has type integer in non-recursive term but type numeric overall (at 33)
WITH d AS (DELETE FROM people) SELECT * FROM d;
--> ERROR 0A000: WITH query "d" does not have a RETURNING clause (at 46)
SELECT * FROM (WITH d AS (DELETE FROM people RETURNING 1) SELECT * FROM d) x;
--> ERROR 0A000: WITH clause containing a data-modifying statement must be at the top level (at 21)
