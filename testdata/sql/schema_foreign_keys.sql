-- Foreign keys and their actions.
\messages on
CREATE TABLE p (id int PRIMARY KEY, code text UNIQUE, note text);
--> CREATE TABLE
CREATE TABLE c (id int PRIMARY KEY, p bigint REFERENCES p, code varchar REFERENCES p (code) ON UPDATE CASCADE ON DELETE SET NULL);
--> CREATE TABLE
CREATE TABLE bad (a text REFERENCES p);
--> ERROR 42804: foreign key constraint "bad_a_fkey" cannot be implemented
--> DETAIL: Key columns "a" and "id" are of incompatible types: text and integer.
CREATE TABLE bad (a text REFERENCES p (note));
--> ERROR 42830: there is no unique constraint matching given keys for referenced table "p"
CREATE TABLE bad (a int REFERENCES p (nope));
--> ERROR 42703: column "nope" referenced in foreign key constraint does not exist
CREATE TABLE bad (a int, b int, FOREIGN KEY (a, b) REFERENCES p);
--> ERROR 42830: number of referencing and referenced columns for foreign key disagree
CREATE TABLE bad (a int REFERENCES bad);
--> ERROR 42704: there is no primary key for referenced table "bad"
CREATE TABLE bad (a int REFERENCES missing);
--> ERROR 42P01: relation "missing" does not exist
INSERT INTO p VALUES (1, 'a'), (2, 'b'), (3, 'c');
--> INSERT 0 3
INSERT INTO c VALUES (1, 1, 'b'), (2, NULL, 'b'), (3, 1, NULL);
--> INSERT 0 3
INSERT INTO c VALUES (4, 9, NULL);
--> ERROR 23503: insert or update on table "c" violates foreign key constraint "c_p_fkey"
--> DETAIL: Key (p)=(9) is not present in table "p".
INSERT INTO c VALUES (4, 4294967297, NULL);
--> ERROR 23503: insert or update on table "c" violates foreign key constraint "c_p_fkey"
--> DETAIL: Key (p)=(4294967297) is not present in table "p".
UPDATE c SET code = 'z' WHERE id = 1;
--> ERROR 23503: insert or update on table "c" violates foreign key constraint "c_code_fkey"
--> DETAIL: Key (code)=(z) is not present in table "p".
DELETE FROM p WHERE id = 1;
--> ERROR 23503: update or delete on table "p" violates foreign key constraint "c_p_fkey" on table "c"
--> DETAIL: Key (id)=(1) is still referenced from table "c".
UPDATE p SET id = 9 WHERE id = 1;
--> ERROR 23503: update or delete on table "p" violates foreign key constraint "c_p_fkey" on table "c"
--> DETAIL: Key (id)=(1) is still referenced from table "c".
UPDATE p SET note = 'free', id = id;
--> UPDATE 3
UPDATE p SET code = 'bb' WHERE id = 2;
--> UPDATE 1
SELECT * FROM c;
--> id:int4 | p:int8 | code:varchar
--> 1 | 1 | bb
--> 2 | NULL | bb
--> 3 | 1 | NULL
--> SELECT 3
DELETE FROM p WHERE id = 2;
--> DELETE 1
SELECT * FROM c;
--> id:int4 | p:int8 | code:varchar
--> 1 | 1 | NULL
--> 2 | NULL | NULL
--> 3 | 1 | NULL
--> SELECT 3

-- Checks wait for the end of the statement.
WITH child AS (INSERT INTO c VALUES (5, 5) RETURNING p) INSERT INTO p SELECT p FROM child;
--> INSERT 0 1
WITH parent AS (DELETE FROM p WHERE id = 5 RETURNING id) DELETE FROM c WHERE p IN (SELECT id FROM parent);
--> DELETE 1
CREATE TABLE tree (id int PRIMARY KEY, parent int REFERENCES tree ON DELETE CASCADE ON UPDATE CASCADE);
--> CREATE TABLE
INSERT INTO tree VALUES (4, 3), (3, 2), (2, 1), (1, 1), (5, NULL);
--> INSERT 0 5
UPDATE tree SET id = id * 10;
--> UPDATE 5
SELECT * FROM tree;
--> id:int4 | parent:int4
--> 10 | 10
--> 20 | 10
--> 30 | 20
--> 40 | 30
--> 50 | NULL
--> SELECT 5
DELETE FROM tree WHERE id = 10;
--> DELETE 1
SELECT * FROM tree;
--> id:int4 | parent:int4
--> 50 | NULL
--> SELECT 1

-- NO ACTION lets another row take the key; RESTRICT does not.
CREATE TABLE k (id int PRIMARY KEY); INSERT INTO k VALUES (1), (2);
--> CREATE TABLE
--> INSERT 0 2
CREATE TABLE lax (id int REFERENCES k); INSERT INTO lax VALUES (1);
--> CREATE TABLE
--> INSERT 0 1
UPDATE k SET id = id - 1;
--> UPDATE 2
CREATE TABLE strict (id int PRIMARY KEY REFERENCES k ON UPDATE RESTRICT); INSERT INTO strict VALUES (0); DELETE FROM lax;
--> CREATE TABLE
--> INSERT 0 1
--> DELETE 1
UPDATE k SET id = id - 1;
--> ERROR 23503: update or delete on table "k" violates foreign key constraint "strict_id_fkey" on table "strict"
--> DETAIL: Key (id)=(0) is still referenced from table "strict".

-- Several columns, in another order than the key's.
CREATE TABLE pair (a int, b text, PRIMARY KEY (a, b));
--> CREATE TABLE
INSERT INTO pair VALUES (1, 'x'), (2, 'y'), (0, 'none');
--> INSERT 0 3
CREATE TABLE simple (b text DEFAULT 'none', a int DEFAULT 0, FOREIGN KEY (b, a) REFERENCES pair (b, a) ON DELETE SET DEFAULT);
--> CREATE TABLE
CREATE TABLE whole (a int, b text, FOREIGN KEY (a, b) REFERENCES pair MATCH FULL ON DELETE SET NULL (b));
--> CREATE TABLE
INSERT INTO simple VALUES ('x', 1), (NULL, 7);
--> INSERT 0 2
INSERT INTO simple VALUES ('x', 2);
--> ERROR 23503: insert or update on table "simple" violates foreign key constraint "simple_b_a_fkey"
--> DETAIL: Key (b, a)=(x, 2) is not present in table "pair".
INSERT INTO whole VALUES (7, NULL);
--> ERROR 23503: insert or update on table "whole" violates foreign key constraint "whole_a_b_fkey"
--> DETAIL: MATCH FULL does not allow mixing of null and nonnull key values.
INSERT INTO whole VALUES (NULL, NULL), (2, 'y');
--> INSERT 0 2
DELETE FROM pair WHERE a = 1;
--> DELETE 1
DELETE FROM pair WHERE a = 0;
--> ERROR 23503: update or delete on table "pair" violates foreign key constraint "simple_b_a_fkey" on table "simple"
--> DETAIL: Key (b, a)=(none, 0) is still referenced from table "simple".
DELETE FROM pair WHERE a = 2;
--> ERROR 23503: insert or update on table "whole" violates foreign key constraint "whole_a_b_fkey"
--> DETAIL: MATCH FULL does not allow mixing of null and nonnull key values.
SELECT * FROM simple;
--> b:text | a:int4
--> NULL | 7
--> none | 0
--> SELECT 2

-- Types that differ.
CREATE TABLE amounts (n numeric PRIMARY KEY); INSERT INTO amounts VALUES (1.0), (1.4), (2);
--> CREATE TABLE
--> INSERT 0 3
CREATE TABLE counts (n smallint REFERENCES amounts ON UPDATE CASCADE); INSERT INTO counts VALUES (1);
--> CREATE TABLE
--> INSERT 0 1
DELETE FROM amounts WHERE n = 1.4;
--> DELETE 1
DELETE FROM amounts WHERE n = 1;
--> ERROR 23503: update or delete on table "amounts" violates foreign key constraint "counts_n_fkey" on table "counts"
--> DETAIL: Key (n)=(1.0) is still referenced from table "counts".
UPDATE amounts SET n = 70000 WHERE n = 1;
--> ERROR 22003: smallint out of range
UPDATE amounts SET n = 7 WHERE n = 1;
--> UPDATE 1
SELECT * FROM counts;
--> n:int2
--> 7
--> SELECT 1

-- Deferred checks.
CREATE TABLE late (p int CONSTRAINT late_fk REFERENCES p DEFERRABLE INITIALLY DEFERRED);
--> CREATE TABLE
BEGIN; INSERT INTO late VALUES (20); INSERT INTO p VALUES (20); COMMIT;
--> BEGIN
--> INSERT 0 1
--> INSERT 0 1
--> COMMIT
BEGIN; DELETE FROM p WHERE id = 20; INSERT INTO p VALUES (20); COMMIT;
--> BEGIN
--> DELETE 1
--> INSERT 0 1
--> COMMIT
BEGIN; INSERT INTO late VALUES (21); DELETE FROM late WHERE p = 21; COMMIT;
--> BEGIN
--> INSERT 0 1
--> DELETE 1
--> COMMIT
BEGIN; INSERT INTO late VALUES (21);
--> BEGIN
--> INSERT 0 1
COMMIT;
--> ERROR 23503: insert or update on table "late" violates foreign key constraint "late_fk"
--> DETAIL: Key (p)=(21) is not present in table "p".
BEGIN; INSERT INTO late VALUES (21);
--> BEGIN
--> INSERT 0 1
SET CONSTRAINTS late_fk IMMEDIATE;
--> ERROR 23503: insert or update on table "late" violates foreign key constraint "late_fk"
--> DETAIL: Key (p)=(21) is not present in table "p".
ROLLBACK;
--> ROLLBACK
BEGIN; SET CONSTRAINTS ALL IMMEDIATE;
--> BEGIN
--> SET CONSTRAINTS
DELETE FROM p WHERE id = 20;
--> ERROR 23503: update or delete on table "p" violates foreign key constraint "late_fk" on table "late"
--> DETAIL: Key (id)=(20) is still referenced from table "late".
ROLLBACK;
--> ROLLBACK
BEGIN; SAVEPOINT s; INSERT INTO late VALUES (21); ROLLBACK TO s; ALTER TABLE late ADD note text; COMMIT;
--> BEGIN
--> SAVEPOINT
--> INSERT 0 1
--> ROLLBACK
--> ALTER TABLE
--> COMMIT
BEGIN; SET CONSTRAINTS c_p_fkey DEFERRED;
--> BEGIN
--> ERROR 42809: constraint "c_p_fkey" is not deferrable
ROLLBACK;
--> ROLLBACK
SELECT * FROM late;
--> p:int4 | note:text
--> 20 | NULL
--> SELECT 1

-- Adding one to filled tables.
CREATE TABLE old (p int); INSERT INTO old VALUES (1), (77);
--> CREATE TABLE
--> INSERT 0 2
ALTER TABLE old ADD FOREIGN KEY (p) REFERENCES p;
--> ERROR 23503: insert or update on table "old" violates foreign key constraint "old_p_fkey"
--> DETAIL: Key (p)=(77) is not present in table "p".
ALTER TABLE old ADD FOREIGN KEY (p) REFERENCES p ON DELETE CASCADE NOT VALID;
--> ALTER TABLE
INSERT INTO old VALUES (78);
--> ERROR 23503: insert or update on table "old" violates foreign key constraint "old_p_fkey"
--> DETAIL: Key (p)=(78) is not present in table "p".
ALTER TABLE old VALIDATE CONSTRAINT old_p_fkey;
--> ERROR 23503: insert or update on table "old" violates foreign key constraint "old_p_fkey"
--> DETAIL: Key (p)=(77) is not present in table "p".
DELETE FROM old WHERE p = 77; ALTER TABLE old VALIDATE CONSTRAINT old_p_fkey;
--> DELETE 1
--> ALTER TABLE
-- The key works as indexes come and go, and as either table is rewritten.
CREATE INDEX by_p ON old (p); DROP INDEX by_p;
--> CREATE INDEX
--> DROP INDEX
ALTER TABLE p ALTER id TYPE bigint; ALTER TABLE old ADD PRIMARY KEY (p);
--> ALTER TABLE
--> ALTER TABLE
ALTER TABLE p ALTER id TYPE text;
--> ERROR 42804: foreign key constraint "c_p_fkey" cannot be implemented
--> DETAIL: Key columns "p" and "id" are of incompatible types: bigint and text.
ALTER TABLE old ALTER p TYPE int USING p + 1000;
--> ERROR 23503: insert or update on table "old" violates foreign key constraint "old_p_fkey"
--> DETAIL: Key (p)=(1001) is not present in table "p".
DELETE FROM c; DELETE FROM p WHERE id = 1;
--> DELETE 3
--> DELETE 1
SELECT * FROM old;
--> p:int4
--> SELECT 0

\messages off
DROP TABLE p;
--> ERROR 2BP01
\messages on
ALTER TABLE p DROP CONSTRAINT p_code_key;
--> ERROR 2BP01: cannot drop constraint p_code_key on table p because other objects depend on it
--> DETAIL: constraint c_code_fkey on table c depends on index p_code_key
ALTER TABLE p DROP COLUMN code;
--> ERROR 2BP01: cannot drop column code of table p because other objects depend on it
--> DETAIL: constraint c_code_fkey on table c depends on column code of table p
ALTER TABLE p DROP CONSTRAINT p_pkey CASCADE;
--> NOTICE 00000: drop cascades to 3 other objects
--> DETAIL: "drop cascades to constraint c_p_fkey on table c\ndrop cascades to constraint late_fk on table late\ndrop cascades to constraint old_p_fkey on table old"
--> ALTER TABLE
INSERT INTO c VALUES (1, 1234, NULL);
--> INSERT 0 1
DROP TABLE p CASCADE;
--> NOTICE 00000: drop cascades to constraint c_code_fkey on table c
--> DROP TABLE
INSERT INTO c VALUES (2, 1234, 'any');
--> INSERT 0 1
DROP TABLE strict, lax; DELETE FROM k; DROP TABLE k;
--> DROP TABLE
--> DELETE 2
--> DROP TABLE
