-- Statements that differ only in their literals share a plan. Each must still mean what it says.
CREATE TABLE t (id int PRIMARY KEY, small smallint, amount numeric(6, 2), code varchar(3), day date);
--> CREATE TABLE
INSERT INTO t VALUES (1, 1, 1.005, 'a', '2020-01-02');
--> INSERT 0 1
INSERT INTO t VALUES (2, 2, 2.5, 'it''', '2020-02-03');
--> INSERT 0 1
INSERT INTO t VALUES (-3, -3, -3.5, '', '2020-03-04');
--> INSERT 0 1
INSERT INTO t VALUES (- 4, -(4), - -4.5, 'b  ', '2020-04-05');
--> INSERT 0 1
INSERT INTO t VALUES (-2147483648, 5, 1e2, '--', '2020-05-06');
--> INSERT 0 1
INSERT INTO t VALUES (6, 6, 6.0, 'c', '2020-06-07'), (7, 7, 7.0, 'd', '2020-07-08');
--> INSERT 0 2
INSERT INTO t VALUES (8, 8, 8.0, 'e', '2020-08-09'), (9, 9, 9.0, 'f', '2020-09-10');
--> INSERT 0 2
SELECT * FROM t;
--> id:int4 | small:int2 | amount:numeric | code:varchar | day:date
--> -2147483648 | 5 | 100.00 | -- | 2020-05-06
--> -3 | -3 | -3.50 | "" | 2020-03-04
--> -4 | -4 | 4.50 | "b  " | 2020-04-05
--> 1 | 1 | 1.01 | a | 2020-01-02
--> 2 | 2 | 2.50 | it' | 2020-02-03
--> 6 | 6 | 6.00 | c | 2020-06-07
--> 7 | 7 | 7.00 | d | 2020-07-08
--> 8 | 8 | 8.00 | e | 2020-08-09
--> 9 | 9 | 9.00 | f | 2020-09-10
--> SELECT 9

\messages on
INSERT INTO t VALUES (10, 40000, 1.0, 'a', '2020-01-02');
--> ERROR 22003: smallint out of range
INSERT INTO t VALUES (10, 1, 1.0, 'long', '2020-01-02');
--> ERROR 22001: value too long for type character varying(3)
INSERT INTO t VALUES (1000000, 1, 1.0, 'a', '2020-02-30');
--> ERROR 22008: date/time field value out of range: "2020-02-30" (at 45)
SELECT id FROM t WHERE id = '1';
--> id:int4
--> 1
--> SELECT 1
SELECT id FROM t WHERE id = 'one';
--> ERROR 22P02: invalid input syntax for type integer: "one" (at 29)
SELECT id FROM t WHERE code = 1 AND missing = 2;
--> ERROR 42883: operator does not exist: character varying = integer (at 29)
SELECT id FROM t WHERE id = 1 AND missing = 2;
--> ERROR 42703: column "missing" does not exist (at 35)
SELECT id FROM t WHERE id = 123456 AND missing = 2;
--> ERROR 42703: column "missing" does not exist (at 40)
SELECT id FROM t WHERE code <> 'ééé' AND missing = 2;
--> ERROR 42703: column "missing" does not exist (at 42)
\messages off

-- The kind of a number is part of the shape.
SELECT id FROM t WHERE id = 1;
--> id:int4
--> 1
--> SELECT 1
SELECT id FROM t WHERE id = 1.0;
--> id:int4
--> 1
--> SELECT 1
SELECT id FROM t WHERE id = 1.5;
--> id:int4
--> SELECT 0
SELECT id FROM t WHERE id = 4294967297;
--> id:int4
--> SELECT 0
SELECT id FROM t WHERE id = 99999999999999999999;
--> id:int4
--> SELECT 0
SELECT id FROM t WHERE id IN (1, 2);
--> id:int4
--> 1
--> 2
--> SELECT 2
SELECT id FROM t WHERE id IN (6, 7);
--> id:int4
--> 6
--> 7
--> SELECT 2
SELECT id FROM t WHERE id BETWEEN -4 AND 1;
--> id:int4
--> -3
--> -4
--> 1
--> SELECT 3
SELECT id FROM t WHERE id-1 = 1;
--> ERROR 22003

-- Literals that are not parameters tell texts apart.
SELECT id, 'x' AS tag FROM t WHERE id > 6 ORDER BY 1 LIMIT 1;
--> id:int4 | tag:text
--> 7 | x
--> SELECT 1
SELECT id, 'y' AS tag FROM t WHERE id > 7 ORDER BY 1 LIMIT 2;
--> id:int4 | tag:text
--> 8 | y
--> 9 | y
--> SELECT 2
SELECT code, -id FROM t WHERE id > 6 ORDER BY 1;
--> code:varchar | ?column?:int4
--> d | -7
--> e | -8
--> f | -9
--> SELECT 3
SELECT code, -id FROM t WHERE id > 6 ORDER BY 2;
--> code:varchar | ?column?:int4
--> f | -9
--> e | -8
--> d | -7
--> SELECT 3

-- A literal is read under the settings of its own statement.
SELECT id FROM t WHERE day = '01/02/2020';
--> id:int4
--> 1
--> SELECT 1
SELECT date '01/02/2020' - date '2020-01-01' AS days;
--> days:int4
--> 1
--> SELECT 1
SET DateStyle = 'ISO, DMY';
--> SET
SELECT id FROM t WHERE day = '01/02/2020';
--> id:int4
--> SELECT 0
SELECT date '01/02/2020' - date '2020-01-01' AS days;
--> days:int4
--> 31
--> SELECT 1

-- And against the catalog of its own statement.
UPDATE t SET small = small + 1 WHERE id = 1;
--> UPDATE 1
DROP TABLE t;
--> DROP TABLE
CREATE TABLE t (id text PRIMARY KEY, small int);
--> CREATE TABLE
INSERT INTO t VALUES ('one', 1);
--> INSERT 0 1
SELECT id FROM t WHERE id = 'one';
--> id:text
--> one
--> SELECT 1
UPDATE t SET small = small + 1 WHERE id = 1;
--> ERROR 42883
