\skip postgres
CREATE TABLE accounts (id text PRIMARY KEY, balance bigint NOT NULL);
--> CREATE TABLE
INSERT INTO accounts VALUES ('a', 100), ('b', 50), ('c', 7);
--> INSERT 0 3
CREATE TABLE lines (orders int, line int, item text, PRIMARY KEY (orders, line));
--> CREATE TABLE
CREATE VIEW rich AS SELECT * FROM accounts WHERE balance > 60;
--> CREATE VIEW
SELECT glassdb.block() AS newest, glassdb.digest() AS trusted \gset

-- Whatever a proof cannot cover is refused.
VERIFY SELECT * FROM accounts WHERE balance = 100;
--> ERROR 0A000
VERIFY SELECT * FROM accounts WHERE id = 'a' AND balance = 100;
--> ERROR 0A000
VERIFY SELECT * FROM accounts WHERE id LIKE '%a';
--> ERROR 0A000
VERIFY SELECT * FROM accounts WHERE id <> 'a';
--> ERROR 0A000
VERIFY SELECT * FROM accounts WHERE id = (SELECT 'a');
--> ERROR 0A000
VERIFY SELECT * FROM lines WHERE line = 1;
--> ERROR 0A000
VERIFY SELECT count(*) FROM accounts;
--> ERROR 0A000
VERIFY SELECT row_number() OVER () FROM accounts;
--> ERROR 0A000
VERIFY SELECT generate_series(1, 2) FROM accounts;
--> ERROR 0A000
VERIFY SELECT (SELECT max(balance) FROM accounts) FROM accounts;
--> ERROR 0A000
VERIFY SELECT DISTINCT balance FROM accounts;
--> ERROR 0A000
VERIFY SELECT id FROM accounts GROUP BY id;
--> ERROR 0A000
VERIFY SELECT * FROM accounts ORDER BY balance;
--> ERROR 0A000
VERIFY SELECT balance AS id FROM accounts ORDER BY id;
--> ERROR 0A000
VERIFY SELECT * FROM lines ORDER BY line;
--> ERROR 0A000
VERIFY SELECT * FROM lines ORDER BY orders, line DESC;
--> ERROR 0A000
VERIFY SELECT * FROM accounts OFFSET 1;
--> ERROR 0A000
VERIFY SELECT * FROM accounts FOR UPDATE;
--> ERROR 0A000
VERIFY SELECT * FROM accounts a JOIN accounts b USING (id);
--> ERROR 0A000
VERIFY SELECT * FROM accounts UNION SELECT * FROM accounts;
--> ERROR 0A000
VERIFY SELECT * FROM rich;
--> ERROR 0A000
VERIFY SELECT * FROM pg_class;
--> ERROR 0A000
VERIFY SELECT * FROM glassdb.blocks;
--> ERROR 0A000
VERIFY SELECT 1;
--> ERROR 0A000
VERIFY SELECT * FROM history.accounts;
--> ERROR 0A000
VERIFY SELECT * FROM history.lines WHERE orders = 1;
--> ERROR 0A000
VERIFY SELECT * FROM history.accounts WHERE id = 'a' ORDER BY _time LIMIT 1;
--> ERROR 0A000
VERIFY CREATE TABLE t (a int);
--> ERROR 0A000
VERIFY WITH gone AS (DELETE FROM lines) DELETE FROM accounts;
--> ERROR 0A000

-- Mistakes keep their usual codes.
VERIFY SELECT * FROM missing;
--> ERROR 42P01
VERIFY SELECT missing FROM accounts;
--> ERROR 42703
VERIFY SELECT * FROM accounts ORDER BY 3;
--> ERROR 42P10
VERIFY SELECT * FROM accounts LIMIT -1;
--> ERROR 2201W
VERIFY SELECT * FROM accounts AS OF BLOCK 1000000;
--> ERROR 22023
VERIFY FROM DIGEST 'nonsense' SELECT * FROM accounts;
--> ERROR 22023
VERIFY FROM DIGEST NULL SELECT * FROM accounts;
--> ERROR 22004
VERIFY DIGEST 'digest1.AAAA';
--> ERROR 22023
VERIFY PROMISE 'promise1.AAAA';
--> ERROR 22023
VERIFY PROMISE '';
--> ERROR 22023
VERIFY INSERT INTO accounts VALUES ('a', 1);
--> ERROR 23505

-- A verified write that is refused has written nothing.
BEGIN;
--> BEGIN
VERIFY DELETE FROM accounts;
--> ERROR 25001
ROLLBACK;
--> ROLLBACK
VERIFY FROM DIGEST 'nonsense' DELETE FROM accounts;
--> ERROR 22023
SELECT count(*), glassdb.block() = :newest AS idle, glassdb.digest(:newest) = :'trusted' AS same FROM accounts;
--> count:int8 | idle:bool | same:bool
--> 3 | t | t
--> SELECT 1
