\skip postgres
SELECT glassdb.promise() IS NULL AS none;
--> none:bool
--> t
--> SELECT 1
CREATE TABLE t (id int PRIMARY KEY);
--> CREATE TABLE
SELECT glassdb.block() AS before \gset
INSERT INTO t SELECT generate_series(1, 20);
--> INSERT 0 20
SELECT glassdb.promise() LIKE 'promise1.%' AS promised, glassdb.block() > :before AS moved;
--> promised:bool | moved:bool
--> t | t
--> SELECT 1
SELECT glassdb.digest() = glassdb.digest(glassdb.block()) AS agree;
--> agree:bool
--> t
--> SELECT 1
SELECT glassdb.digest(-1);
--> ERROR 22023
SELECT glassdb.digest(1000000);
--> ERROR 22023
SELECT glassdb.block_at('2000-01-01'), glassdb.block_at('-infinity');
--> block_at:int8 | block_at:int8
--> 0 | 0
--> SELECT 1

-- A transaction counts once, on however many shards it wrote.
SELECT sum(transactions) FROM glassdb.blocks WHERE block > :before;
--> sum:numeric
--> 1
--> SELECT 1
SELECT role, count(*) FROM glassdb.transactions WHERE block > :before GROUP BY 1;
--> role:text | count:int8
--> glassdb | 1
--> SELECT 1
SELECT block = glassdb.block() AS newest, digest = glassdb.digest() AS same, glassdb.block_at(time) = block AS dated
FROM glassdb.blocks ORDER BY block DESC LIMIT 1;
--> newest:bool | same:bool | dated:bool
--> t | t | t
--> SELECT 1
DELETE FROM glassdb.blocks;
--> ERROR 42501

-- A key signs for one role, and only that role or a superuser says so.
CREATE ROLE alice;
--> CREATE ROLE
CREATE ROLE bob;
--> CREATE ROLE
SELECT 'key1.AQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQE' AS key \gset
SELECT glassdb.add_key('nobody', :'key');
--> ERROR 42704
SELECT glassdb.add_key('alice', 'key1.AAAA');
--> ERROR 22023
SELECT glassdb.revoke_key(:'key');
--> ERROR 42704
SELECT glassdb.add_key('alice', :'key');
--> add_key:2278
--> ""
--> SELECT 1
SELECT glassdb.add_key('bob', :'key');
--> ERROR 42710
SET ROLE bob;
--> SET
SELECT glassdb.revoke_key(:'key');
--> ERROR 42501
SELECT glassdb.add_key('alice', :'key');
--> ERROR 42501
SELECT count(*) FROM glassdb.transactions;
--> count:int8
--> 0
--> SELECT 1
RESET ROLE;
--> RESET
BEGIN READ ONLY;
--> BEGIN
SELECT glassdb.revoke_key(:'key');
--> ERROR 25006
ROLLBACK;
--> ROLLBACK
SELECT glassdb.revoke_key(:'key');
--> revoke_key:2278
--> ""
--> SELECT 1
SELECT glassdb.add_key('bob', :'key');
--> add_key:2278
--> ""
--> SELECT 1
