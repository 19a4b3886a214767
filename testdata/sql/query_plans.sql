-- Plans use keys, and read no more than they need.
\skip postgres

CREATE TABLE orders (shop int, id int, customer int, total int, note text, PRIMARY KEY (shop, id));
--> CREATE TABLE
CREATE INDEX ON orders (customer);
--> CREATE INDEX
CREATE TABLE customers (id int PRIMARY KEY, name text UNIQUE, city text);
--> CREATE TABLE
INSERT INTO orders SELECT n % 4, n, n % 20, n * 7 % 100 FROM generate_series(1, 200) n;
--> INSERT 0 200
INSERT INTO customers SELECT n, 'c' || n, 'city' || n % 3 FROM generate_series(0, 19) n;
--> INSERT 0 20

EXPLAIN SELECT total FROM orders WHERE id = 5 AND shop = 1;
--> QUERY PLAN:text
--> Index Scan using orders_pkey on orders
--> "  Index Cond: ((shop = 1) AND (id = 5))"
--> EXPLAIN
EXPLAIN SELECT id FROM customers WHERE name LIKE 'c1%';
--> QUERY PLAN:text
--> Index Scan using customers_name_key on customers
--> "  Index Cond: ((name >= 'c1'::text) AND (name < 'c2'::text))"
--> "  Filter: (name ~~ 'c1%'::text)"
--> EXPLAIN
EXPLAIN (ANALYZE, TIMING off, SUMMARY off) SELECT * FROM orders WHERE shop = 2 ORDER BY id DESC LIMIT 3;
--> QUERY PLAN:text
--> Limit (actual rows=3 loops=1)
--> "  ->  Index Scan Backward using orders_pkey on orders (actual rows=3 loops=1)"
--> "        Index Cond: (shop = 2)"
--> EXPLAIN
EXPLAIN (ANALYZE, TIMING off, SUMMARY off) SELECT * FROM orders WHERE (shop, id) > (1, 195) ORDER BY shop, id LIMIT 3;
--> QUERY PLAN:text
--> Limit (actual rows=3 loops=1)
--> "  ->  Index Scan using orders_pkey on orders (actual rows=3 loops=1)"
--> "        Index Cond: ((shop > 1) OR ((shop = 1) AND (id > 195)))"
--> "        Filter: (ROW(shop, id) > ROW(1, 195))"
--> EXPLAIN
EXPLAIN (ANALYZE, TIMING off, SUMMARY off) SELECT min(id), max(id) FROM orders WHERE shop = 3;
--> QUERY PLAN:text
--> Aggregate (actual rows=1 loops=1)
--> "  ->  Append (actual rows=2 loops=1)"
--> "        ->  Limit (actual rows=1 loops=1)"
--> "              ->  Index Scan using orders_pkey on orders (actual rows=1 loops=1)"
--> "                    Index Cond: (shop = 3)"
--> "                    Filter: (NOT (id IS NULL))"
--> "        ->  Limit (actual rows=1 loops=1)"
--> "              ->  Index Scan Backward using orders_pkey on orders (actual rows=1 loops=1)"
--> "                    Index Cond: (shop = 3)"
--> "                    Filter: (NOT (id IS NULL))"
--> EXPLAIN
EXPLAIN (ANALYZE, TIMING off, SUMMARY off) SELECT * FROM orders WHERE 1 = 0;
--> QUERY PLAN:text
--> Nested Loop (actual rows=0 loops=1)
--> "  ->  Result (actual rows=0 loops=1)"
--> "        Filter: (1 = 0)"
--> "  ->  Seq Scan on orders (never executed)"
--> EXPLAIN
EXPLAIN SELECT * FROM orders ORDER BY total LIMIT 3;
--> QUERY PLAN:text
--> Limit
--> "  ->  Top-N Sort"
--> "        Sort Key: total"
--> "        ->  Seq Scan on orders"
--> EXPLAIN

-- A join starts from the side that its conditions narrow, and looks the other up.
EXPLAIN (ANALYZE, TIMING off, SUMMARY off) SELECT o.id FROM orders o, customers c WHERE o.customer = c.id AND c.name = 'c7';
--> QUERY PLAN:text
--> Nested Loop (actual rows=10 loops=1)
--> "  ->  Index Scan using customers_name_key on customers c (actual rows=1 loops=1)"
--> "        Index Cond: (name = 'c7'::text)"
--> "  ->  Lookup (actual rows=10 loops=1)"
--> "        ->  Index Scan using orders_customer_idx on orders o (actual rows=10 loops=1)"
--> "              Index Cond: (customer = c.id)"
--> "        Hashed After Many Probes"
--> "          ->  Seq Scan on orders o (never executed)"
--> EXPLAIN
EXPLAIN SELECT c.id FROM customers c LEFT JOIN (SELECT note, sum(total) FROM orders GROUP BY note) s ON s.note = c.city;
--> QUERY PLAN:text
--> Hash Left Join
--> "  ->  Seq Scan on customers c"
--> "  ->  Hash"
--> "        Hash Cond: (orders.note = c.city)"
--> "        ->  HashAggregate"
--> "              Group Key: orders.note"
--> "              ->  Seq Scan on orders"
--> EXPLAIN

-- A subquery that is not correlated runs once, and one that is correlated by equality reads its table twice at most.
EXPLAIN (ANALYZE, TIMING off, SUMMARY off) SELECT id FROM orders WHERE total IN (SELECT id FROM customers);
--> QUERY PLAN:text
--> Seq Scan on orders (actual rows=40 loops=1)
--> "  Filter: (ANY (orders.total = id) IN InitPlan 1)"
--> "  InitPlan 1"
--> "    ->  Seq Scan on customers (actual rows=20 loops=1)"
--> EXPLAIN
EXPLAIN (ANALYZE, TIMING off, SUMMARY off) SELECT id FROM customers c WHERE EXISTS (SELECT FROM orders WHERE total = c.id);
--> QUERY PLAN:text
--> Seq Scan on customers c (actual rows=20 loops=1)
--> "  Filter: EXISTS(SubPlan 1)"
--> "  SubPlan 1"
--> "    ->  Hash (actual rows=1 loops=20)"
--> "          Hash Cond: (orders.total = c.id)"
--> "          ->  Seq Scan on orders (actual rows=200 loops=1)"
--> "          First Probe"
--> "            ->  Seq Scan on orders (actual rows=1 loops=1)"
--> "                  Filter: (orders.total = c.id)"
--> EXPLAIN
EXPLAIN DELETE FROM customers WHERE id IN (SELECT total FROM orders WHERE shop = 0);
--> QUERY PLAN:text
--> Delete on customers
--> "  ->  Index Scan using customers_pkey on customers"
--> "        Index Cond: (id = ANY (ARRAY(InitPlan 1)))"
--> "        Filter: (ANY (customers.id = orders.total) IN InitPlan 1)"
--> "        InitPlan 1"
--> "          ->  Index Scan using orders_pkey on orders"
--> "                Index Cond: (shop = 0)"
--> EXPLAIN

-- Only ANALYZE runs the statement.
EXPLAIN (FORMAT json) WITH gone AS (DELETE FROM orders RETURNING 1) SELECT count(*) FROM gone;
--> QUERY PLAN:json
--> "[\n  {\n    \"Plan\": {\n      \"Node Type\": \"Aggregate\",\n      \"Plans\": [\n        {\n          \"Alias\": \"gone\",\n          \"Node Type\": \"CTE Scan\",\n          \"Relation Name\": \"gone\"\n        },\n        {\n          \"Alias\": \"orders\",\n          \"Node Type\": \"Delete\",\n          \"Plans\": [\n            {\n              \"Alias\": \"orders\",\n              \"Node Type\": \"Seq Scan\",\n              \"Relation Name\": \"orders\"\n            }\n          ],\n          \"Relation Name\": \"orders\",\n          \"Subplan Name\": \"CTE\"\n        }\n      ]\n    }\n  }\n]"
--> EXPLAIN
EXPLAIN (ANALYZE, TIMING off, SUMMARY off) UPDATE orders SET total = -1 WHERE customer = 3;
--> QUERY PLAN:text
--> Update on orders
--> "  ->  Index Scan using orders_customer_idx on orders (actual rows=10 loops=1)"
--> "        Index Cond: (customer = 3)"
--> EXPLAIN
SELECT count(*), count(*) FILTER (WHERE total < 0) FROM orders;
--> count:int8 | count:int8
--> 200 | 10
--> SELECT 1
EXPLAIN (nothing) SELECT;
--> ERROR 42601
EXPLAIN (FORMAT xml) SELECT;
--> ERROR 0A000
