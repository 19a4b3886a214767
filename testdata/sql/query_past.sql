-- AS OF reads a table or a view with the columns that it had then.
\skip postgres

CREATE TABLE stock (item text PRIMARY KEY, count int);
--> CREATE TABLE
CREATE INDEX ON stock (count);
--> CREATE INDEX
CREATE VIEW scarce AS SELECT item FROM stock WHERE count < 5;
--> CREATE VIEW
INSERT INTO stock VALUES ('nut', 3), ('bolt', 9);
--> INSERT 0 2
SELECT glassdb.block() AS first, glassdb.digest() AS digest \gset
SELECT max(_time) AS filled FROM history.stock \gset
UPDATE stock SET count = 12 - count;
--> UPDATE 2
SELECT glassdb.block() AS second \gset
ALTER TABLE stock ADD price int DEFAULT 1;
--> ALTER TABLE

SELECT * FROM stock AS OF BLOCK :first;
--> item:text | count:int4
--> bolt | 9
--> nut | 3
--> SELECT 2
SELECT * FROM stock s AS OF DIGEST :'digest' WHERE count = 3;
--> item:text | count:int4
--> nut | 3
--> SELECT 1
SELECT * FROM stock AS OF TIMESTAMP :'filled' s ORDER BY count DESC LIMIT 1;
--> item:text | count:int4
--> bolt | 9
--> SELECT 1
SELECT item, old.count, new.count, price FROM stock AS OF BLOCK :first old JOIN stock new USING (item);
--> item:text | count:int4 | count:int4 | price:int4
--> bolt | 9 | 3 | 1
--> nut | 3 | 9 | 1
--> SELECT 2
SELECT (SELECT item FROM scarce AS OF BLOCK :first) AS was, (SELECT item FROM scarce) AS is;
--> was:text | is:text
--> nut | bolt
--> SELECT 1
SELECT * FROM stock AS OF BLOCK (SELECT min(_block) FROM history.stock);
--> item:text | count:int4
--> bolt | 9
--> nut | 3
--> SELECT 2

-- A prepared statement is planned again for another catalog, but keeps its result's columns.
PREPARE counts AS SELECT item, count FROM stock AS OF BLOCK $1;
--> PREPARE
EXECUTE counts(:first);
--> item:text | count:int4
--> bolt | 9
--> nut | 3
--> SELECT 2
EXECUTE counts(:second);
--> item:text | count:int4
--> bolt | 3
--> nut | 9
--> SELECT 2
EXECUTE counts(glassdb.block());
--> item:text | count:int4
--> bolt | 3
--> nut | 9
--> SELECT 2
EXECUTE counts(0);
--> ERROR 42P01
EXECUTE counts(NULL);
--> ERROR 22023

SELECT * FROM stock AS OF BLOCK 1000000;
--> ERROR 22023
SELECT * FROM stock AS OF BLOCK (-1);
--> ERROR 22023
SELECT * FROM stock AS OF DIGEST 'nonsense';
--> ERROR 22023
SELECT * FROM stock AS OF BLOCK (count);
--> ERROR 42703
SELECT * FROM stock AS OF BLOCK :first FOR UPDATE;
--> ERROR 0A000
WITH w AS (SELECT) SELECT * FROM w AS OF BLOCK :first;
--> ERROR 42809

-- Today's privileges govern the past, and a view reads as its owner.
CREATE ROLE clerk;
--> CREATE ROLE
GRANT SELECT ON scarce TO clerk;
--> GRANT
SET ROLE clerk;
--> SET
SELECT * FROM scarce AS OF BLOCK :first;
--> item:text
--> nut
--> SELECT 1
SELECT * FROM stock AS OF BLOCK :first;
--> ERROR 42501
SELECT * FROM scarce AS OF BLOCK (SELECT count FROM stock LIMIT 1);
--> ERROR 42501
RESET ROLE;
--> RESET

DROP TABLE stock CASCADE;
--> DROP TABLE
SELECT * FROM scarce AS OF BLOCK :second;
--> item:text
--> bolt
--> SELECT 1
PREPARE gone AS SELECT item, count FROM stock AS OF BLOCK $1;
--> PREPARE
EXECUTE gone(:first);
--> item:text | count:int4
--> bolt | 9
--> nut | 3
--> SELECT 2
PREPARE misspelt AS SELECT nothing FROM stock AS OF BLOCK $1;
--> ERROR 42P01
