CREATE TABLE psql_accounts (id text PRIMARY KEY, balance bigint NOT NULL);
\copy psql_accounts FROM stdin csv header
id,balance
a,100
\.
SELECT glassdb.block() AS before, glassdb.digest() AS trusted \gset
UPDATE psql_accounts SET balance = 70 WHERE id = 'a';
SELECT 1 / (balance = 100)::int AS fails_if_wrong FROM psql_accounts AS OF BLOCK :before \gset
VERIFY FROM DIGEST :'trusted' SELECT * FROM psql_accounts WHERE id = 'a' \gset
\echo :trusted
\echo :_proof
