-- Cursors.
CREATE TABLE t (id int PRIMARY KEY);
--> CREATE TABLE
INSERT INTO t SELECT generate_series(1, 5);
--> INSERT 0 5
DECLARE c CURSOR FOR SELECT * FROM t;
--> ERROR 25P01
FETCH c;
--> ERROR 34000
CLOSE c;
--> ERROR 34000

-- A cursor sees the state at its declaration, and several may be open.
BEGIN;
--> BEGIN
DECLARE c NO SCROLL CURSOR FOR SELECT id FROM t ORDER BY id;
--> DECLARE CURSOR
INSERT INTO t VALUES (6);
--> INSERT 0 1
DECLARE d CURSOR FOR SELECT id FROM t ORDER BY id DESC;
--> DECLARE CURSOR
FETCH 2 FROM c;
--> id:int4
--> 1
--> 2
--> FETCH 2
DELETE FROM t WHERE id = 4;
--> DELETE 1
FETCH NEXT FROM d;
--> id:int4
--> 6
--> FETCH 1
MOVE 1 IN c;
--> MOVE 1
FETCH ALL c;
--> id:int4
--> 4
--> 5
--> FETCH 2
FETCH c;
--> id:int4
--> FETCH 0
FETCH PRIOR d;
--> id:int4
--> FETCH 0
FETCH FORWARD 2 d;
--> id:int4
--> 6
--> 5
--> FETCH 2
SELECT name, is_holdable FROM pg_cursors WHERE name <> '';
--> name:text | is_holdable:bool
--> c | f
--> d | f
--> SELECT 2
FETCH PRIOR c;
--> ERROR 55000
ROLLBACK;
--> ROLLBACK
FETCH d;
--> ERROR 34000

-- Every way to move.
BEGIN;
--> BEGIN
DECLARE c SCROLL CURSOR FOR SELECT id FROM t ORDER BY id;
--> DECLARE CURSOR
FETCH RELATIVE 0 c;
--> id:int4
--> FETCH 0
FETCH BACKWARD 1 c;
--> id:int4
--> FETCH 0
FETCH ABSOLUTE 3 c;
--> id:int4
--> 3
--> FETCH 1
FETCH 0 c;
--> id:int4
--> 3
--> FETCH 1
MOVE 0 c;
--> MOVE 1
FETCH RELATIVE -2 c;
--> id:int4
--> 1
--> FETCH 1
FETCH RELATIVE -2 c;
--> id:int4
--> FETCH 0
FETCH RELATIVE 2 c;
--> id:int4
--> 2
--> FETCH 1
FETCH LAST c;
--> id:int4
--> 5
--> FETCH 1
FETCH c;
--> id:int4
--> FETCH 0
FETCH c;
--> id:int4
--> FETCH 0
FETCH BACKWARD 2 c;
--> id:int4
--> 5
--> 4
--> FETCH 2
FETCH ABSOLUTE -5 c;
--> id:int4
--> 1
--> FETCH 1
FETCH ABSOLUTE -6 c;
--> id:int4
--> FETCH 0
FETCH ABSOLUTE 9 c;
--> id:int4
--> FETCH 0
FETCH -1 c;
--> id:int4
--> 5
--> FETCH 1
MOVE BACKWARD ALL c;
--> MOVE 4
MOVE ALL c;
--> MOVE 5
FETCH BACKWARD ALL c;
--> id:int4
--> 5
--> 4
--> 3
--> 2
--> 1
--> FETCH 5
FETCH FIRST c;
--> id:int4
--> 1
--> FETCH 1
MOVE ABSOLUTE 0 c;
--> MOVE 0
FETCH BACKWARD -2 c;
--> id:int4
--> 1
--> 2
--> FETCH 2
MOVE RELATIVE 100 c;
--> MOVE 0
FETCH PRIOR c;
--> id:int4
--> 5
--> FETCH 1
DECLARE c CURSOR FOR SELECT 1;
--> ERROR 42P03
ROLLBACK;
--> ROLLBACK

-- WITH HOLD outlives a commit, with the rows that it had then, but not a rollback.
DECLARE outside CURSOR WITH HOLD FOR SELECT id FROM t ORDER BY id;
--> DECLARE CURSOR
BEGIN;
--> BEGIN
DECLARE inside SCROLL CURSOR WITH HOLD FOR SELECT id FROM t ORDER BY id;
--> DECLARE CURSOR
FETCH 2 inside;
--> id:int4
--> 1
--> 2
--> FETCH 2
COMMIT;
--> COMMIT
DELETE FROM t WHERE id > 2;
--> DELETE 3
FETCH 2 inside;
--> id:int4
--> 3
--> 4
--> FETCH 2
FETCH FIRST inside;
--> id:int4
--> 1
--> FETCH 1
BEGIN;
--> BEGIN
FETCH 2 outside;
--> id:int4
--> 1
--> 2
--> FETCH 2
DECLARE lost CURSOR WITH HOLD FOR SELECT 1;
--> DECLARE CURSOR
ROLLBACK;
--> ROLLBACK
FETCH ALL outside;
--> id:int4
--> 3
--> 4
--> 5
--> FETCH 3
FETCH lost;
--> ERROR 34000
CLOSE inside;
--> CLOSE CURSOR
CLOSE ALL;
--> CLOSE CURSOR ALL
FETCH outside;
--> ERROR 34000

-- An error in the rest of a held cursor fails the commit.
BEGIN;
--> BEGIN
INSERT INTO t VALUES (3);
--> INSERT 0 1
DECLARE c CURSOR WITH HOLD FOR SELECT 1 / (id - 2) FROM t;
--> DECLARE CURSOR
COMMIT;
--> ERROR 22012
SELECT * FROM t;
--> id:int4
--> 1
--> 2
--> SELECT 2

-- A rollback to a savepoint closes later cursors, and does not move earlier ones back.
BEGIN;
--> BEGIN
DECLARE earlier CURSOR FOR SELECT id FROM t ORDER BY id;
--> DECLARE CURSOR
SAVEPOINT a;
--> SAVEPOINT
DECLARE later CURSOR FOR SELECT 1;
--> DECLARE CURSOR
FETCH earlier;
--> id:int4
--> 1
--> FETCH 1
ROLLBACK TO a;
--> ROLLBACK
FETCH later;
--> ERROR 34000
ROLLBACK TO a;
--> ROLLBACK
FETCH earlier;
--> id:int4
--> 2
--> FETCH 1
DECLARE c SCROLL NO SCROLL CURSOR FOR SELECT 1;
--> ERROR 42P11
ROLLBACK;
--> ROLLBACK

-- A cursor reads no further than it is asked to.
BEGIN;
--> BEGIN
DECLARE c CURSOR FOR SELECT 10 / (3 - n) AS q FROM generate_series(1, 3) n;
--> DECLARE CURSOR
FETCH 2 c;
--> q:int4
--> 5
--> 10
--> FETCH 2
FETCH c;
--> ERROR 22012
ROLLBACK;
--> ROLLBACK
