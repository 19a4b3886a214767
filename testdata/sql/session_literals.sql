-- Statements that differ only in their literals share a plan. Each must still mean what it says.
CREATE TABLE t (id int PRIMARY KEY, small smallint, amount numeric(6, 2), code varchar(3), day date);
INSERT INTO t VALUES (1, 1, 1.005, 'a', '2020-01-02');
INSERT INTO t VALUES (2, 2, 2.5, 'it''', '2020-02-03');
INSERT INTO t VALUES (-3, -3, -3.5, '', '2020-03-04');
INSERT INTO t VALUES (- 4, -(4), - -4.5, 'b  ', '2020-04-05');
INSERT INTO t VALUES (-2147483648, 5, 1e2, '--', '2020-05-06');
INSERT INTO t VALUES (6, 6, 6.0, 'c', '2020-06-07'), (7, 7, 7.0, 'd', '2020-07-08');
INSERT INTO t VALUES (8, 8, 8.0, 'e', '2020-08-09'), (9, 9, 9.0, 'f', '2020-09-10');
SELECT * FROM t;

\messages on
INSERT INTO t VALUES (10, 40000, 1.0, 'a', '2020-01-02');
INSERT INTO t VALUES (10, 1, 1.0, 'long', '2020-01-02');
INSERT INTO t VALUES (1000000, 1, 1.0, 'a', '2020-02-30');
SELECT id FROM t WHERE id = '1';
SELECT id FROM t WHERE id = 'one';
SELECT id FROM t WHERE code = 1 AND missing = 2;
SELECT id FROM t WHERE id = 1 AND missing = 2;
SELECT id FROM t WHERE id = 123456 AND missing = 2;
SELECT id FROM t WHERE code <> 'ééé' AND missing = 2;
\messages off

-- The kind of a number is part of the shape.
SELECT id FROM t WHERE id = 1;
SELECT id FROM t WHERE id = 1.0;
SELECT id FROM t WHERE id = 1.5;
SELECT id FROM t WHERE id = 4294967297;
SELECT id FROM t WHERE id = 99999999999999999999;
SELECT id FROM t WHERE id IN (1, 2);
SELECT id FROM t WHERE id IN (6, 7);
SELECT id FROM t WHERE id BETWEEN -4 AND 1;
SELECT id FROM t WHERE id-1 = 1;

-- Literals that are not parameters tell texts apart.
SELECT id, 'x' AS tag FROM t WHERE id > 6 ORDER BY 1 LIMIT 1;
SELECT id, 'y' AS tag FROM t WHERE id > 7 ORDER BY 1 LIMIT 2;
SELECT code, -id FROM t WHERE id > 6 ORDER BY 1;
SELECT code, -id FROM t WHERE id > 6 ORDER BY 2;

-- A literal is read under the settings of its own statement.
SELECT id FROM t WHERE day = '01/02/2020';
SELECT date '01/02/2020' - date '2020-01-01' AS days;
SET DateStyle = 'ISO, DMY';
SELECT id FROM t WHERE day = '01/02/2020';
SELECT date '01/02/2020' - date '2020-01-01' AS days;

-- And against the catalog of its own statement.
UPDATE t SET small = small + 1 WHERE id = 1;
DROP TABLE t;
CREATE TABLE t (id text PRIMARY KEY, small int);
INSERT INTO t VALUES ('one', 1);
SELECT id FROM t WHERE id = 'one';
UPDATE t SET small = small + 1 WHERE id = 1;
