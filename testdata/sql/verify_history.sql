\skip postgres
CREATE TABLE t (id int PRIMARY KEY, v text);
--> CREATE TABLE
INSERT INTO t VALUES (1, 'one'), (2, 'two'), (3, 'three');
--> INSERT 0 3
SELECT glassdb.block() AS loaded \gset
UPDATE t SET v = 'uno' WHERE id = 1;
--> UPDATE 1
DELETE FROM t WHERE id = 2;
--> DELETE 1
SELECT glassdb.block() AS changed \gset
INSERT INTO t VALUES (2, 'dos');
--> INSERT 0 1
SELECT id, v, _op, _role FROM history.t ORDER BY _time, id;
--> id:int4 | v:text | _op:text | _role:text
--> 1 | one | insert | glassdb
--> 2 | two | insert | glassdb
--> 3 | three | insert | glassdb
--> 1 | uno | update | glassdb
--> 2 | NULL | delete | glassdb
--> 2 | dos | insert | glassdb
--> SELECT 6

-- Conditions on the key and on the block, and the orders that the ledger keeps.
SELECT v, _op FROM history.t WHERE id = 2 ORDER BY _time DESC;
--> v:text | _op:text
--> dos | insert
--> NULL | delete
--> two | insert
--> SELECT 3
SELECT v FROM history.t WHERE id = 2 ORDER BY _time DESC LIMIT 1;
--> v:text
--> dos
--> SELECT 1
SELECT id, v FROM history.t WHERE id IN (1, 2) ORDER BY _block, _time, id;
--> id:int4 | v:text
--> 1 | one
--> 2 | two
--> 1 | uno
--> 2 | NULL
--> 2 | dos
--> SELECT 5
SELECT id, _op FROM history.t WHERE id IN (2, 3) AND _block > :loaded ORDER BY _block, _time;
--> id:int4 | _op:text
--> 2 | delete
--> 2 | insert
--> SELECT 2
SELECT id, _op FROM history.t WHERE _block > :loaded ORDER BY _block, _time;
--> id:int4 | _op:text
--> 1 | update
--> 2 | delete
--> 2 | insert
--> SELECT 3
SELECT id, _op FROM history.t WHERE _block > :loaded AND _block <= :changed;
--> id:int4 | _op:text
--> 1 | update
--> 2 | delete
--> SELECT 2
SELECT id FROM history.t WHERE _block <= :loaded AND id >= 2;
--> id:int4
--> 2
--> 3
--> SELECT 2
SELECT count(*) FROM history.t WHERE _block < 0;
--> count:int8
--> 0
--> SELECT 1
SELECT count(*) FROM history.t WHERE _block > 9223372036854775807;
--> count:int8
--> 0
--> SELECT 1
SELECT count(*) FROM history.t WHERE _block < 1000000;
--> count:int8
--> 6
--> SELECT 1
SELECT count(*) FROM history.t AS OF BLOCK :loaded;
--> count:int8
--> 3
--> SELECT 1
SELECT t.id, count(*) FROM t JOIN history.t h USING (id) GROUP BY 1;
--> id:int4 | count:int8
--> 1 | 2
--> 2 | 3
--> 3 | 1
--> SELECT 3
SELECT count(*) FROM history.t h JOIN glassdb.transactions x ON (x.txid, x.block, x.time) = (h._txid, h._block, h._time);
--> count:int8
--> 6
--> SELECT 1
DELETE FROM history.t;
--> ERROR 42501

-- The view has today's columns, and AS OF has those of then.
ALTER TABLE t ADD COLUMN n int DEFAULT 5;
--> ALTER TABLE
ALTER TABLE t DROP COLUMN v;
--> ALTER TABLE
UPDATE t SET n = 6 WHERE id = 3;
--> UPDATE 1
SELECT id, n, _op FROM history.t WHERE id = 3 ORDER BY _time;
--> id:int4 | n:int4 | _op:text
--> 3 | 5 | insert
--> 3 | 6 | update
--> SELECT 2
SELECT id, v FROM history.t AS OF BLOCK :changed WHERE id = 1 ORDER BY _time;
--> id:int4 | v:text
--> 1 | one
--> 1 | uno
--> SELECT 2
ALTER TABLE t ALTER COLUMN n TYPE text;
--> ALTER TABLE
SELECT n, _op FROM history.t WHERE id = 3 ORDER BY _time;
--> n:text | _op:text
--> 5 | insert
--> 6 | update
--> 6 | insert
--> SELECT 3

-- A history follows its table's name, and outlives the table.
ALTER TABLE t RENAME TO u;
--> ALTER TABLE
SELECT count(*) FROM history.t;
--> ERROR 42P01
DROP TABLE u;
--> DROP TABLE
SELECT n, _op FROM history.u WHERE id = 3 ORDER BY _time;
--> n:text | _op:text
--> 5 | insert
--> 6 | update
--> 6 | insert
--> SELECT 3
VERIFY SELECT * FROM history.u AS OF BLOCK 0 WHERE id = 3;
--> ERROR 42P01
CREATE TABLE u (other text);
--> CREATE TABLE
SELECT other, _op FROM history.u;
--> other:text | _op:text
--> SELECT 0

-- Another schema's, of a table with a hidden key.
CREATE SCHEMA s;
--> CREATE SCHEMA
CREATE TABLE s.log (line text);
--> CREATE TABLE
INSERT INTO s.log VALUES ('x'), ('x');
--> INSERT 0 2
TRUNCATE s.log;
--> TRUNCATE TABLE
SELECT line, _op FROM history_s.log;
--> line:text | _op:text
--> NULL | delete
--> NULL | delete
--> x | insert
--> x | insert
--> SELECT 4
SELECT * FROM history.log;
--> ERROR 42P01
