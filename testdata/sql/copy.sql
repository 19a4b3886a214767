CREATE TABLE t (id int PRIMARY KEY, s text DEFAULT 'none', twice int GENERATED ALWAYS AS (id * 2) STORED, CHECK (id < 100));
--> CREATE TABLE
COPY t FROM STDIN;
1	a\tb\\N\101\x42
2	\N
3	
\.
--> COPY 3
COPY t (id) FROM STDIN WHERE id > 4;
4
5
\.
--> COPY 1
COPY t FROM STDIN (FORMAT csv, HEADER match);
id,s
6,"two
lines, ""quoted"""
7,
8,""
\.
--> COPY 3
COPY t FROM STDIN (FORMAT csv, NULL 'x', FORCE_NOT_NULL (s));
9,x
\.
--> COPY 1
COPY t FROM STDIN WITH DELIMITER AS ';' NULL AS 'x' CSV QUOTE AS '''' ESCAPE AS '\';
10;'it\'s'
\.
--> COPY 1
SELECT * FROM t ORDER BY id;
--> id:int4 | s:text | twice:int4
--> 1 | a	b\NAB | 2
--> 2 | NULL | 4
--> 3 | "" | 6
--> 5 | none | 10
--> 6 | "two\nlines, \"quoted\"" | 12
--> 7 | NULL | 14
--> 8 | "" | 16
--> 9 | x | 18
--> 10 | it's | 20
--> SELECT 9
COPY t TO STDOUT;
--> COPY OUT
--> "3\t"
--> "8\t"
--> 1	a\tb\\NAB
--> 10	it's
--> 2	\N
--> 5	none
--> 6	two\nlines, "quoted"
--> 7	\N
--> 9	x
--> COPY 9
COPY t (s, id) TO STDOUT (FORMAT csv, HEADER, FORCE_QUOTE (id));
--> COPY OUT
--> "","3"
--> "","8"
--> "\"two\nlines, \"\"quoted\"\"\",\"6\""
--> ,"2"
--> ,"7"
--> a	b\NAB,"1"
--> it's,"10"
--> none,"5"
--> s,id
--> x,"9"
--> COPY 9
COPY (DELETE FROM t WHERE id = 10 RETURNING id) TO STDOUT;
--> COPY OUT
--> 10
--> COPY 1

-- One bad row stores nothing.
COPY t FROM STDIN;
20	good
x	bad
\.
--> ERROR 22P02
COPY t FROM STDIN;
20	good
200	unchecked
\.
--> ERROR 23514
COPY t FROM STDIN;
20	good
1	repeated
\.
--> ERROR 23505
COPY t FROM STDIN;
20
\.
--> ERROR 22P04
COPY t FROM STDIN (FORMAT csv, HEADER match);
s,id
\.
--> ERROR 22P04
SELECT count(*) FROM t WHERE id >= 20;
--> count:int8
--> 0
--> SELECT 1

-- Mistakes in the statement.
CREATE VIEW v AS SELECT 1;
--> CREATE VIEW
COPY v TO STDOUT;
--> ERROR 42809
COPY missing TO STDOUT;
--> ERROR 42P01
COPY t (id, id) TO STDOUT;
--> ERROR 42701
COPY t (twice) TO STDOUT;
--> ERROR 42P10
COPY t (nothing) TO STDOUT;
--> ERROR 42703
COPY (DELETE FROM t) TO STDOUT;
--> ERROR 0A000
COPY t TO STDOUT (FORMAT xml);
--> ERROR 22023
COPY t TO STDOUT (FORMAT csv, FORMAT csv);
--> ERROR 42601
COPY t TO STDOUT (FORMAT binary, DELIMITER ',');
--> ERROR 42601
COPY t TO STDOUT (QUOTE '"');
--> ERROR 0A000
COPY t TO STDOUT (DELIMITER ',,');
--> ERROR 0A000
COPY t TO STDOUT (DELIMITER 'a');
--> ERROR 22023
COPY t TO STDOUT (FORMAT csv, FORCE_NULL (s));
--> ERROR 0A000
COPY t TO STDOUT (ENCODING 'none');
--> ERROR 22023
COPY t TO STDOUT (colour 'red');
--> ERROR 42601
COPY (SELECT '€') TO STDOUT (ENCODING 'LATIN1');
--> ERROR 22P05

CREATE ROLE stranger;
--> CREATE ROLE
SET ROLE stranger;
--> SET
COPY t TO STDOUT;
--> ERROR 42501
RESET ROLE;
--> RESET
